"""
What Sage may lack: in one of its versions, in one ring, or in one thread.

Only Sage's own callables go through here, so that a mistake of ours is never taken for a lack.

PARI crashes Python outside the thread that started it, so a call that needs it asks first.
"""

import ctypes
import threading
from collections.abc import Callable
from functools import cache, lru_cache
from importlib import import_module
from typing import Any

from sage.modules.free_module import FreeModule, FreeModule_ambient
from sage.rings import abc
from sage.rings.polynomial import polynomial_ring

#: The class of polynomial rings in one variable, which had the second name before Sage 10.6.
PolynomialRing_generic: Any = (
    getattr(polynomial_ring, "PolynomialRing_generic", None)
    or polynomial_ring.PolynomialRing_general
)


def shifted(x: Any, bits: int) -> Any:
    """Return ``x`` times ``2^bits``. Before Sage 10.7, floats refuse a negative shift."""
    return x << bits if bits >= 0 else x >> -bits


def terms(polynomial: Any) -> dict[Any, Any]:
    """Return the coefficients by exponent. Sage 10.4 has only the older name, ``dict``."""
    return (getattr(polynomial, "monomial_coefficients", None) or polynomial.dict)()


def has_real_entries(ring: Any) -> bool:
    """Return whether these are real balls or intervals, with no ``conjugate`` in Sage 10.4."""
    return isinstance(ring, abc.RealBallField | abc.RealIntervalField)


def free_module(ring: Any, n: int) -> Any:
    """Return the vectors of a length. Sage 10.4 asks ``is_field``, which some rings there lack."""
    return FreeModule(ring, n) if hasattr(ring, "is_field") else _ambient(ring, n)


@lru_cache(maxsize=64)
def _ambient(ring: Any, n: int) -> Any:
    return FreeModule_ambient(ring, n)


#: What Sage raises when a ring lacks an operation.
UNSUPPORTED = (AttributeError, ImportError, NotImplementedError, TypeError, ValueError)


def attempt(call: Callable[..., Any], *arguments: Any) -> Any:
    """Return what a conversion or function of Sage gives, or ``None`` if it gives nothing."""
    try:
        return call(*arguments)
    except (*UNSUPPORTED, ArithmeticError):
        return None


def offered(thing: object, method: str, *arguments: Any) -> Any:
    """Return what a method gives, or ``None`` if it is lacking or fails."""
    call = attempt(getattr, thing, method)
    return None if call is None else attempt(call, *arguments)


def demand(thing: object, method: str, *arguments: Any) -> Any:
    """Return what a method gives, or raise ``NotImplementedError`` that names it."""
    try:
        return getattr(thing, method)(*arguments)
    except UNSUPPORTED as error:
        raise NotImplementedError(f"{method}() fails: {error}") from error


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
