"""Start Sage, whose modules cannot be imported in just any order, or in just any thread."""

# An old Sage has an old Python, which must get as far as the check of versions.
import ctypes
import re
import signal
import sys
import threading
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec

LEAST_SAGE, LEAST_PYTHON = (10, 4), (3, 11)
_MODULAR = "sage.all__sagemath_modules"


def check_versions() -> None:
    """Raise ``ImportError`` unless there is a Sage, and it is recent enough."""
    if find_spec("sage") is None or find_spec("sage.version") is None:
        raise ImportError(
            "sage_ktoeplitz needs SageMath 10.4 or later. Install it with SageMath's own Python "
            "or, where there is no SageMath, with its extra: pip install '.[passagemath]'"
        )
    version = import_module("sage.version").version
    if tuple(map(int, re.findall(r"\d+", version))) < LEAST_SAGE or sys.version_info < LEAST_PYTHON:
        raise ImportError(
            "sage_ktoeplitz needs SageMath 10.4 or later on Python 3.11 or later, and this is "
            f"{version} on Python {sys.version.split()[0]}. Upgrade it or, in a new virtual "
            "environment, run: pip install '.[passagemath]'"
        )


def import_sage() -> None:
    """Import passagemath's top module if there is one, else SageMath's."""
    import_module(_MODULAR if find_spec(_MODULAR) else "sage.all")


def start_sage() -> None:
    """Import Sage, from whichever thread this is."""
    if threading.current_thread() is threading.main_thread():
        return import_sage()

    # Sage's cysignals sets a handler for Ctrl-C on import, which only the main thread may do.
    setter = signal.signal
    if "cysignals" not in sys.modules:
        signal.signal = lambda number, handler: signal.getsignal(number)  # type: ignore[assignment]
    try:
        import_sage()
    finally:
        signal.signal = setter
    if find_spec(_MODULAR):
        # passagemath's OpenBLAS crashes at exit if it still holds buffers of a thread that has
        # ended. This frees them, as OpenBLAS itself does before a fork.
        with suppress(AttributeError):
            linked = import_module("sage.rings.real_double_element_gsl")
            ctypes.CDLL(linked.__file__).blas_thread_shutdown_()


check_versions()
start_sage()
