"""Print how many empty tasks a second Dask runs on two worker processes, over loopback, with no TLS and no store."""
import sys
import time

from distributed import Client, LocalCluster


def nothing(i: int) -> int:
    return i


def main() -> None:
    count = int(sys.argv[1])
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
                      scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster, Client(cluster) as client:
        client.gather(client.map(nothing, range(-100, 0)))
        began = time.perf_counter()
        results = client.gather(client.map(nothing, range(count)))
        seconds = time.perf_counter() - began
    assert results == list(range(count))
    print(count / seconds)


if __name__ == "__main__":
    main()
