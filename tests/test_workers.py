"""Sage in threads, and sweeps on a two-worker Dask cluster on loopback, each in a new process."""

import json
from importlib.util import find_spec
from pathlib import Path
from textwrap import dedent

import pytest
from run_doctests import python

needs_dask = pytest.mark.skipif(not find_spec("distributed"), reason="Dask is not installed")

#: Most of these need PARI. K(n, 2, -1) has determinant n + 1 and eigenvalues 2 - 2 cos(jπ/(n + 1)).
CALLS = {
    "K(501, 3, 1).rank()": 501,
    "K(100, 2, -1).det()": 101,
    "round(sum(map(float, K(5, 2, -1).eigenvalues())))": 10,
    "len(K(10, 1j, 1).eigenvalues())": 10,
    "len(K(5, 2, -1).fcp())": 4,
    "K(5, 0, 1).right_kernel().dimension()": 1,
    "len(K(5, 2, -1).eigenvectors_right())": 5,
    "K(100, 2, -1, base_ring=Zmod(101)).rank()": 99,
    "len(K(1, 7, 0, base_ring=Zmod(60)).eigenvalues())": 44,
}
TASK = """
def task(call):
    from sage_ktoeplitz import TridiagonalKToeplitz as K
    from sage.rings.finite_rings.integer_mod_ring import Zmod
    return int(eval(call))
"""


def printed(script, folder):
    (folder / "script.py").write_text("import os\n" + script)
    done = python(["script.py"], folder)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def test_the_thread_that_imports_sage_may_use_pari_and_no_other(tmp_path):
    script = f"""
        import json, signal
        from concurrent.futures import ThreadPoolExecutor

        def refusal():
            from sage_ktoeplitz.compat import require_main_thread
            try:
                require_main_thread("factoring")
            except RuntimeError as error:
                return str(error)

        setter = signal.signal
        with ThreadPoolExecutor(1) as pool:
            results = list(pool.map(task, {list(CALLS)})), pool.submit(refusal).result()
            assert signal.signal is setter
            print(json.dumps([*results, refusal()]))
    """
    values, in_thread, in_main = printed(TASK + dedent(script), tmp_path)
    assert values == list(CALLS.values())
    assert in_thread is None
    assert "factoring needs PARI" in in_main and "SageWorkers" in in_main


def test_the_package_offers_the_plugin_without_importing_dask(tmp_path):
    script = """
        import json, sys
        import sage_ktoeplitz
        print(json.dumps([sage_ktoeplitz.workers.SageWorkers.name, "distributed" in sys.modules]))
    """
    assert printed(dedent(script), tmp_path) == ["sage-workers", False]


CLUSTER = """
import gc, json, signal, threading
import dask, psutil
from distributed import Client, LocalCluster, get_worker

def rank_modulo(p, ballast=b""):
    from sage_ktoeplitz import TridiagonalKToeplitz as K
    from sage.rings.finite_rings.finite_field_constructor import GF
    return int(K(100, 2, -1, base_ring=GF(p)).rank()), len(ballast)

def in_number_field():
    from sage_ktoeplitz import TridiagonalKToeplitz as K
    from sage.rings.number_field.number_field import QuadraticField
    return K(3, 1 + QuadraticField(2).gen(), 1).det()

def too_large(T):
    from sage_ktoeplitz import size_limit
    with size_limit(100):
        T.inverse()

def observe(client):
    import sage_ktoeplitz

    def run(*call, **options):
        future = client.submit(*call, pure=False, **options)
        error = future.exception(timeout=200)
        return future.result() if error is None else f"{type(error).__name__}: {error}"

    def in_threads(*call):
        with dask.annotate(executor="threads"):
            return run(*call)

    seen, workers = {}, client.run(os.getpid)
    first, second = (dict(workers=[address]) for address in workers)
    client.register_plugin(sage_ktoeplitz.workers.SageWorkers())
    seen["large"] = run(rank_modulo, 101, bytes(11 * 2**20), **first)
    seen["methods"] = [run(task, call) for call in CALLS]
    element = client.submit(in_number_field, **first)
    seen["field"] = [run(lambda x: str(x.minpoly()), element, **on) for on in (first, second)]
    seen["error"] = run(too_large, sage_ktoeplitz.TridiagonalKToeplitz(30, 3, 1))
    seen["no pickle"] = run(threading.Lock)
    seen["collector"] = [run(gc.isenabled), *client.run(gc.isenabled).values()]
    seen["killed"] = run(lambda: os.kill(os.getpid(), signal.SIGKILL), **first)
    seen["afterwards"] = run(rank_modulo, 7, **first)
    seen["threads"] = in_threads(lambda: get_worker().address) in workers
    seen["no plugin"] = in_threads(task, "len(K(5, 2, -1).fcp())")
    seen["same workers"] = client.run(os.getpid) == workers
    return seen, [psutil.Process(run(os.getpid, **on)) for on in (first, second)]

if __name__ == "__main__":
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None,
        scheduler_kwargs=dict(dashboard_address="127.0.0.1:0"),  # Its status pages, on any port.
    )
    with cluster, Client(cluster) as client:
        seen, children = observe(client)
    seen["left running"] = len(psutil.wait_procs(children, 20)[1])
    print(json.dumps(seen))
"""


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """Return what one script saw of a cluster with the plugin."""
    return printed(f"CALLS = {list(CALLS)}{TASK}{CLUSTER}", tmp_path_factory.mktemp("cluster"))


@needs_dask
def test_tasks_use_all_of_sage_after_a_large_first_message(seen):
    assert seen["large"] == [99, 11 * 2**20]
    assert seen["methods"] == list(CALLS.values())
    assert seen["field"] == ["x^2 - 10*x + 7"] * 2  # The determinant is 5 + 3 sqrt(2).
    assert seen["same workers"]


@needs_dask
def test_errors_come_back(seen):
    assert "size_limit" in seen["error"]
    assert seen["no pickle"].startswith("TypeError: cannot pickle")


@needs_dask
def test_a_killed_process_fails_its_own_task_alone(seen):
    assert seen["killed"] == "RuntimeError: the process of this task died with status -9"
    assert seen["afterwards"] == [100, 0]


@needs_dask
def test_the_collector_stays_on_and_no_process_outlives_the_cluster(seen):
    assert seen["collector"] == [True] * 3
    assert seen["left running"] == 0


@needs_dask
def test_a_task_in_the_workers_own_threads_is_told_of_the_plugin(seen):
    assert seen["threads"]
    assert seen["no plugin"].startswith("RuntimeError") and "SageWorkers" in seen["no plugin"]


@needs_dask
def test_the_example_of_the_manual(tmp_path):
    script = (Path(__file__).parents[1] / "doc/examples/dask_sweep.py").read_text()
    # Dask serves status pages even with no dashboard: keep those on loopback too.
    pages = 'scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}'
    script = script.replace("dashboard_address=None", f"dashboard_address=None, {pages}")
    # The determinant is 10^6 + 1 = 101 * 9901.
    assert printed(script, tmp_path) == [10**6, 10**6 - 1, 10**6 - 1, 10**6]
