#!/usr/bin/env python3
"""One query, one streamed sweep and one batch, through the generated stubs, with results as NumPy arrays.

    ./make-stubs stubs && PYTHONPATH=stubs ./example.py 127.0.0.1:50051
"""
import sys
import uuid
from pathlib import Path
from typing import Any

import grpc
import numpy as np
from numpy.typing import NDArray
from waveport.v1 import common_pb2, jobs_pb2, jobs_pb2_grpc, queries_pb2, queries_pb2_grpc
from waveport.v1 import scattering_pb2, scattering_pb2_grpc

DOMAIN = common_pb2.Domain(document=(Path(__file__).resolve().parent.parent / "obstacle.yaml").read_bytes())


def matrices(packed: Any, channels: int) -> NDArray[np.complex128]:
    """From a Matrix, or a Block's matrices, to the shape (points, out, in)."""
    entries: NDArray[np.complex128] = np.array(packed.re) + 1j * np.array(packed.im)
    return entries.reshape(-1, channels, channels)


def one_point(channel: grpc.Channel) -> None:
    request = scattering_pb2.SMatrixRequest(domain=DOMAIN, points={"values": [1]})
    point = scattering_pb2_grpc.ScatteringStub(channel).SMatrix(request).points[0]
    s = matrices(point.s[0], len(point.channels))[0]
    print(f"transmission {abs(s[1, 0]):.8f} error {point.s[0].error:.0e}")


def sweep(channel: grpc.Channel) -> None:
    points = {"range": {"start": 0.1, "stop": 2, "count": 100_000}}
    events = queries_pb2_grpc.QueriesStub(channel).Run(queries_pb2.Query(smatrix={"domain": DOMAIN, "points": points}))
    blocks = [event.block for event in events if event.HasField("block")]
    s = np.concatenate([matrices(block.matrices[0], len(block.channels)) for block in blocks])
    print(f"sweep {s.shape} least transmission {abs(s[:, 1, 0]).min():.4f}")


def batch(channel: grpc.Channel) -> None:
    jobs = jobs_pb2_grpc.JobsStub(channel)
    search = {"domain": DOMAIN, "region": {"re_min": 0.5, "re_max": 2.4, "im_max": 0.1}}
    # Sending this request again after a lost reply would make no second job.
    job = jobs.Submit(jobs_pb2.SubmitRequest(request_id=str(uuid.uuid4()), queries=[{"resonances": search}],
                                             grid=[{"parameter": "R", "values": [0.3, 0.5]}]))
    for state in jobs.Watch(jobs_pb2.JobRequest(id=job.id)):
        print(f"{state.finished} of {state.items}", file=sys.stderr)
    for item in jobs.Results(jobs_pb2.ResultsRequest(id=job.id)):
        if item.HasField("failure"):
            sys.exit(item.failure.message)
        zeros = np.array([complex(zero.lam.re, zero.lam.im) for zero in item.event.answer.resonances.resonances])
        for zero in zeros:
            print(f"R {item.parameters['R']} resonance {zero.real:.8f} {zero.imag:.8f}")


if __name__ == "__main__":
    address = sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:50051"
    with grpc.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)]) as connection:
        one_point(connection)
        sweep(connection)
        batch(connection)
