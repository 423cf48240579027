"""The limits on memory and on time: what cannot fit or finish is refused before it starts."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from math import log10

#: One GiB: with working memory, what an ordinary machine holds.
_DEFAULT_BYTES = 2**30
#: Steps of compiled code that take about an hour.
_DEFAULT_STEPS = 2**38
#: What stands for no limit.
_ENDLESS = 1 << 2**20

_bytes = ContextVar("size_limit", default=_DEFAULT_BYTES)
_steps = ContextVar("work_limit", default=_DEFAULT_STEPS)

#: What a row of a Python loop over Sage's elements counts as, in steps, since they may be large.
ROW_STEPS = 2**13
#: What one operation on them counts as.
OPERATION_STEPS = 2**8

#: What Python spends on one more Sage element in a list, besides its digits.
ELEMENT_BYTES = 48
#: What an entry of a sparse Sage matrix costs on the way, in units of a list's element.
SPARSE_COST = 3

#: Advice for a refusal. Each holds for every kind of matrix and every ring that can meet it.
SMALLER = "a smaller size or a finite ring stays within it"
LOGARITHM = f"{SMALLER}, and so does slogdet()"
ONE_ENTRY = "inverse_entry() gives one entry of the inverse"


class SizeLimitError(OverflowError):
    """
    A refusal: the result exists, but is past :func:`size_limit` or :func:`work_limit`.

    EXAMPLES::

        sage: from sage_ktoeplitz import SizeLimitError, TridiagonalKToeplitz
        sage: try:
        ....:     TridiagonalKToeplitz(10^30, 3, 1).det()
        ....: except SizeLimitError:
        ....:     print("too large")
        too large
    """


def _checked(value: float, what: str, unit: str) -> int:
    try:
        positive = bool(value > 0)
    except TypeError:
        raise TypeError(f"the {what} limit must be a number of {unit}, not {value!r}") from None
    if not positive:
        raise ValueError(f"the {what} limit must be positive, not {value}")
    try:
        return max(int(value), 1)
    except (OverflowError, TypeError):  # Infinity.
        return _ENDLESS


@contextmanager
def _moved(limit: ContextVar[int], value: int) -> Iterator[None]:
    token = limit.set(value)
    try:
        yield
    finally:
        limit.reset(token)


@contextmanager
def work_limit(steps: float) -> Iterator[None]:
    """
    Move the limit on time to ``steps`` inside a ``with`` block. It is `2^{38}` outside any.

    A step is about one turn of a compiled loop, so the default refuses what takes an hour or more.

    EXAMPLES::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz, work_limit
        sage: T = TridiagonalKToeplitz(1000, 2, -1)
        sage: with work_limit(10^6):
        ....:     T.det('D1')
        Traceback (most recent call last):
        ...
        SizeLimitError: a pass through every row would take about 10^6 steps, past the size...
        sage: T.det('D1')
        1001
    """
    with _moved(_steps, _checked(steps, "work", "steps")):
        yield


@contextmanager
def size_limit(nbytes: float) -> Iterator[None]:
    """
    Move the size limit to ``nbytes`` inside a ``with`` block. It is 1 GiB outside any.

    A call whose result is estimated to pass the limit raises :class:`SizeLimitError`. Working
    memory is a few times the result. The estimate can be too high where growth stops late, as
    with nilpotents of very high order: there, give a very large limit, or ``oo``.

    A low limit never shortens the time allowed. One above 1 GiB lifts :func:`work_limit` in
    proportion, if that has not been moved, since a larger result takes longer.

    EXAMPLES::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz, size_limit
        sage: T = TridiagonalKToeplitz(100, 3, 1)
        sage: with size_limit(1000):
        ....:     T.matrix()
        Traceback (most recent call last):
        ...
        SizeLimitError: the dense matrix would take about 80 kB, past the size limit of 1.0 kB...
        sage: T.matrix().det() == T.det()
        True
    """
    limit, steps = _checked(nbytes, "size", "bytes"), _steps.get()
    if steps == _DEFAULT_STEPS:
        steps = max(steps, steps * limit // _DEFAULT_BYTES)
    with _moved(_bytes, limit), _moved(_steps, steps):
        yield


def at_most(nbytes: int) -> AbstractContextManager[None]:
    """Lower the size limit inside a ``with`` block, for an attempt that must stay cheap."""
    return _moved(_bytes, min(nbytes, _bytes.get()))


def current_limit() -> int:
    """Return the size limit in bytes."""
    return _bytes.get()


def _describe(nbytes: int) -> str:
    units = ("bytes", "kB", "MB", "GB", "TB", "PB")
    exponent = int(log10(nbytes))
    if exponent >= 3 * len(units):
        return f"10^{exponent} bytes"
    value = nbytes / 1000 ** (exponent // 3)
    return f"{value:.{1 if value < 10 and exponent > 2 else 0}f} {units[exponent // 3]}"


def require(nbytes: int, what: str = "the result", cheaper: str = SMALLER) -> None:
    """Refuse a result of ``nbytes``, if that is past the size limit."""
    if nbytes > _bytes.get():
        raise SizeLimitError(
            f"{what} would take about {_describe(int(nbytes))}, past the size limit of "
            f"{_describe(_bytes.get())}; {cheaper}, and 'with size_limit(nbytes):' moves the limit",
        )


def require_items(count: int, what: str, cheaper: str) -> None:
    """Refuse a list of ``count`` elements, if they are too many."""
    require(count * ELEMENT_BYTES, what, cheaper)


def require_work(steps: int, what: str, cheaper: str) -> None:
    """Refuse work of ``steps`` steps, if that is past the work limit."""
    if steps > _steps.get():
        raise SizeLimitError(
            f"{what} would take about 10^{int(log10(int(steps)))} steps, past the size limit for "
            f"work; {cheaper}, and 'with work_limit(steps):' moves that limit",
        )
