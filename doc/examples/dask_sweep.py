"""The rank of a chain of a million sites modulo several primes, on a Dask cluster."""

from distributed import Client, LocalCluster

from sage_ktoeplitz import TridiagonalKToeplitz
from sage_ktoeplitz.workers import SageWorkers


def rank_modulo(p):
    from sage.rings.finite_rings.finite_field_constructor import GF

    return int(TridiagonalKToeplitz(10**6, 2, -1, base_ring=GF(p)).rank())


if __name__ == "__main__":
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        client.register_plugin(SageWorkers())
        print(client.gather(client.map(rank_modulo, [2, 101, 9901, 1000003])))
