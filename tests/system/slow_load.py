"""Thousands of clients at once, each on a connection of its own, on loopback."""
import asyncio
import resource

import grpc
from harness import OBSTACLE, Case, stubs

WATCHERS, EXCESS, CLIENTS, QUERIES = 2000, 50, 1000, 3
SECONDS = 120
TRANSMISSION = 0.9760581360255 + 0.07217404107936j


class Load(Case):
    def test_watchers_and_querying_clients_are_all_served_and_only_the_excess_is_refused(self):
        hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        if hard < 2 * (WATCHERS + CLIENTS):
            self.skipTest("the hard limit on open files is too low")
        resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
        self.client("prepare", OBSTACLE)
        # The server starts with the soft limit of a login shell.
        server = self.serve("--max-watchers", WATCHERS, "--drain", 0, "--metrics", "127.0.0.1:0",
                            *self.gated_launcher(),
                            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (1024, hard)))
        job = self.ask("prepare", OBSTACLE, "--set", "R=0.4", "--submit", *server.flags)["id"]
        asyncio.run(asyncio.wait_for(self.crowd(server, job), SECONDS))

    async def crowd(self, server, job):
        api = stubs()
        channels = []

        def connect():
            options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
            channels.append(grpc.aio.insecure_channel(server.address, options))
            return channels[-1]

        async def watch():
            stream = api.jobs_pb2_grpc.JobsStub(connect()).Watch(api.jobs_pb2.JobRequest(id=job))
            try:
                await stream.read()
                return stream
            except grpc.RpcError as error:
                self.assertEqual(error.code().name, "RESOURCE_EXHAUSTED")
                self.assertIn("max_watchers", error.details())
                return None

        async def finish(stream):
            while not (state := await stream.read()).done:
                pass
            return state.failed

        async def transmission(stub, **parameters):
            domain = {"document": OBSTACLE.read_bytes(), "parameters": parameters}
            reply = await stub.SMatrix(api.scattering_pb2.SMatrixRequest(domain=domain, points={"values": [1]}))
            return complex(reply.points[0].s[0].re[2], reply.points[0].s[0].im[2])

        streams = [stream for stream in await asyncio.gather(*(watch() for _ in range(WATCHERS + EXCESS))) if stream]
        self.assertEqual(len(streams), WATCHERS)
        clients = [api.scattering_pb2_grpc.ScatteringStub(connect()) for _ in range(CLIENTS)]
        # These wait for a solve that is held back, so that every client has a call under way at the same time.
        held = asyncio.gather(*(transmission(stub, R=0.5) for stub in clients))
        for _ in range(QUERIES):
            cached = await asyncio.gather(*map(transmission, clients))
            self.assert_close(cached, [TRANSMISSION] * CLIENTS, 1e-8)
        self.assertGreaterEqual(server.metric("waveport_calls"), CLIENTS)
        self.assertEqual(server.metric("waveport_watchers"), WATCHERS)
        self.write("go", "")
        self.assertEqual(len(set(await held)), 1)
        self.assertEqual(await asyncio.gather(*map(finish, streams)), [0] * WATCHERS)
        await asyncio.gather(*(channel.close() for channel in channels))
