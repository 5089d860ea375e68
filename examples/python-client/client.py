"""Submit a small sweep to a coordinator, or follow the sweep with a given id, and print each result once.

It needs grpcio and protobuf, and the generated modules beside it. From the project's root:

    python3 -m grpc_tools.protoc -I proto --python_out=examples/python-client \\
        --grpc_python_out=examples/python-client proto/optsweep/v1/*.proto
    python3 examples/python-client/client.py server/client.access [ID]

Debian 12's grpc_tools is too old. There, install protobuf-compiler, protobuf-compiler-grpc and libprotobuf-dev, and
run protoc in its place, with the further option --plugin=protoc-gen-grpc_python=/usr/bin/grpc_python_plugin.
"""

import argparse
import json
import time
from collections.abc import Iterator
from typing import Any

import grpc
from optsweep.v1 import result_pb2, sweep_pb2, sweep_service_pb2, sweep_service_pb2_grpc

PATIENCE = 60  # seconds to wait for a coordinator that has gone away


def connect(access: dict[str, Any]) -> grpc.Channel:
    options: list[tuple[str, Any]] = [
        ("grpc.max_receive_message_length", 512 << 20),
        ("grpc.max_reconnect_backoff_ms", 1000),
        ("grpc.keepalive_time_ms", 10_000),  # to notice a broken network
        ("grpc.http2.max_pings_without_data", 0),
        ("grpc.enable_http_proxy", 0),
    ]
    if access.get("plaintext"):
        return grpc.insecure_channel(access["address"], options)
    # The certificate is checked against this name, by whatever address the server is reached.
    options.append(("grpc.ssl_target_name_override", access["server_name"]))
    authority = access.get("authority", "").encode() or None
    return grpc.secure_channel(access["address"], grpc.ssl_channel_credentials(authority), options)


def example_sweep() -> Any:
    valley = sweep_pb2.Problem(
        minimize="sum(i=1..n-1, 100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2)", start=sweep_pb2.Point(repeat=[-1.2, 1])
    )
    return sweep_pb2.Sweep(
        name="from-python",
        problems=[sweep_pb2.ProblemEntry(name="valley", problem=valley, dimensions=[2, 10])],
        solvers=[sweep_pb2.Solver(name=method, method=method) for method in ("lbfgs", "cg")],
    )


def watch(service: Any, metadata: list[tuple[str, str]], sweep_id: str) -> Iterator[Any]:
    """Yield every row once. The number of rows seen is the cursor from which a broken stream continues."""
    seen = 0
    broken_since = None
    while True:
        try:
            for news in service.Watch(sweep_service_pb2.WatchRequest(id=sweep_id, offset=seen), metadata=metadata):
                seen, broken_since = seen + len(news.rows), None
                yield from news.rows
            return
        except grpc.RpcError as error:
            broken_since = broken_since or time.monotonic()
            if error.code() != grpc.StatusCode.UNAVAILABLE or time.monotonic() - broken_since > PATIENCE:
                raise
            time.sleep(0.2)


def main() -> None:
    parser = argparse.ArgumentParser(description="Submit or follow a sweep, and print its results.")
    parser.add_argument("access", type=argparse.FileType(encoding="utf-8-sig"), help="the file client.access")
    parser.add_argument("id", nargs="?", help="the sweep to follow (default: submit an example)")
    arguments = parser.parse_args()
    access = json.load(arguments.access)
    metadata = [("authorization", "Bearer " + access["token"])]
    with connect(access) as channel:
        service = sweep_service_pb2_grpc.SweepServiceStub(channel)
        try:
            request = sweep_service_pb2.SubmitRequest(sweep=example_sweep())
            for row in watch(service, metadata, arguments.id or service.Submit(request, metadata=metadata).sweep.id):
                status = result_pb2.Status.Name(row.result.status).removeprefix("STATUS_").lower()
                print(row.problem, row.n, row.start, row.solver, status, row.result.f, sep="\t", flush=True)
        except grpc.RpcError as error:
            raise SystemExit(f"{error.code().name}: {error.details()}") from None


if __name__ == "__main__":
    main()
