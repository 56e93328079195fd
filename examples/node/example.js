// One query and one batch, through stubs made from the .proto files.
//     npm ci && node example.js 127.0.0.1:50051
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const examples = join(import.meta.dirname, "..");
const definition = protoLoader.loadSync("waveport/v1/jobs.proto", { includeDirs: [join(examples, "../proto")], defaults: true, oneofs: true });
const { Scattering, Jobs } = grpc.loadPackageDefinition(definition).waveport.v1;
const connection = [process.argv[2] ?? "127.0.0.1:50051", grpc.credentials.createInsecure(), { "grpc.enable_http_proxy": 0 }];
const domain = { document: readFileSync(join(examples, "obstacle.yaml")) };

const scattering = new Scattering(...connection);
const reply = await promisify(scattering.sMatrix).call(scattering, { domain, points: { values: [1] } });
const [s] = reply.points[0].s;
console.log(`transmission ${Math.hypot(s.re[2], s.im[2]).toFixed(8)} error ${s.error.toExponential(0)}`);

const jobs = new Jobs(...connection);
const job = await promisify(jobs.submit).call(jobs, {
  requestId: randomUUID(), // Sending this again after a lost reply would make no second job.
  queries: [{ resonances: { domain, region: { reMin: 0.5, reMax: 2.4, imMax: 0.1 } } }],
  grid: [{ parameter: "R", values: [0.3, 0.5] }],
});
for await (const state of jobs.watch({ id: job.id })) console.error(`${state.finished} of ${state.items}`);
for await (const item of jobs.results({ id: job.id })) {
  if (item.failure) throw new Error(item.failure.message);
  for (const { lam } of item.event.answer.resonances.resonances) {
    console.log(`R ${item.parameters.R} resonance ${lam.re.toFixed(8)} ${lam.im.toFixed(8)}`);
  }
}
