"""The guard for calls that need PARI, which crashes Python outside the thread that started it."""

import ctypes
import threading
from functools import cache
from importlib import import_module


@cache
def _pari_library() -> ctypes.CDLL:
    return ctypes.CDLL(import_module("cypari2.pari_instance").__file__)


def has_pari() -> bool:
    """Return whether PARI can run in this thread, which is so if it has a stack here."""
    try:
        return bool(ctypes.c_void_p.in_dll(_pari_library(), "pari_mainstack"))
    except (ImportError, OSError, ValueError):
        return threading.current_thread() is threading.main_thread()


def require_main_thread(what: str) -> None:
    """Raise ``RuntimeError`` unless this is the thread that imported Sage, as a rule the main."""
    if not has_pari():
        raise RuntimeError(
            f"{what} needs PARI, which works only in the thread that imported Sage; use a process "
            "pool, such as concurrent.futures.ProcessPoolExecutor, in place of threads, or on a "
            "Dask cluster call client.register_plugin(sage_ktoeplitz.workers.SageWorkers())"
        )
