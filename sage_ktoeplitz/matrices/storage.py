"""
The stored form of every object: a format version, a kind, and plain data.

The pickle of an object names only ``sage_ktoeplitz._restore``, so no module that moves can break a
stored file. Each class writes its kind with :func:`stored`, and beside that has the function that
:func:`reads` it, in every version that was released.

==================  ==============================================================================
kind                data
==================  ==============================================================================
``matrix``          base ring, then ``Pattern.data``; a period of doubles is their type and bytes
``changed``         the same
``banded``          the same
``space``           base ring, n, k
``changed space``   base ring, n
``sequence``        (diagonal, upper, lower), base ring, the changed entries, whether cyclic
``sizes``           the arguments of ``SizeSet``
``operator``        {offset: one period}, base ring, the changed entries, whether two-sided
``banded space``    base ring, n
``banded sequence`` base ring, {offset: one period}, the changed entries, whether cyclic, turns,
                    the entry of the adjugate or ``None``
``compact``         the matrix, the variable's name
``factorized``      the matrix
==================  ==============================================================================

Before version 3, ``matrix`` is n, (diagonal, upper, lower) and the base ring; ``changed`` is those,
the changed entries and whether it is cyclic; and ``banded`` is the base ring, n, one period of each
diagonal, the changes by site, whether it is cyclic, and the lower bandwidth. In version 1
``changed`` and ``sequence`` have no last item, and ``changed`` lists its corners.
"""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

import numpy as np
from sage.misc.persist import register_unpickle_override

from ..evaluation.layouts import ring_of
from ..evaluation.powering import powering_for
from ..layout.layout import Layout, once_each
from ..layout.pattern import Pattern
from ..numeric.arrays import PackedDoubles
from ..rings.structure import Entries, Ring

VERSION = 3

#: Takes the version and then the data.
Reader = Callable[..., Any]
_READERS: dict[str, Reader] = {}

_METHODS = "matrices.all_methods:AllMethods"
_SEQUENCE = "matrices.sequences.tridiagonal:DeterminantSequence"
_TERMS = "matrices.sequences.terms:RecurrentSequence"
#: A stored class, function or unbound method holds a dotted name. These are the names that a
#: release wrote and that have moved. A class with some of the methods stands for one with all.
_MOVED = {
    "matrices.changes:ChangeMethods": _METHODS,
    "matrices.conversions:ConversionMethods": _METHODS,
    "matrices.determinants:DeterminantMethods": _METHODS,
    "matrices.eigen:EigenMethods": _METHODS,
    "matrices.images:ImageMethods": _METHODS,
    "matrices.inverses:InverseMethods": _METHODS,
    "matrices.spectra:SpectrumMethods": _METHODS,
    "matrices.sequence:DeterminantSequence": _SEQUENCE,
    "matrices.banded.sequence:BandedDeterminantSequence": _TERMS,
    "matrices.sequences.recurrent:RecurrentSequence": _TERMS,
    "matrices.sequences.terms:Terms": _TERMS,
    "rings.limits:size_limit": "limits:size_limit",
    "matrices.methods.arrays:ArrayMethods": _METHODS,
    "matrices.methods.conversions:ConversionMethods": _METHODS,
    "matrices.methods.determinants:DeterminantMethods": _METHODS,
    "matrices.methods.exponential:ExponentialMethods": _METHODS,
    "matrices.methods.factors:FactorMethods": _METHODS,
    "matrices.methods.images:ImageMethods": _METHODS,
    "matrices.methods.inverses:InverseMethods": _METHODS,
    "matrices.methods.normal_forms:NormalFormMethods": _METHODS,
    "matrices.methods.operator_spectra:OperatorSpectra": "matrices.operator:PeriodicOperator",
    "matrices.methods.related:RelatedMethods": _METHODS,
    "matrices.methods.singular:SingularMethods": _METHODS,
    "matrices.methods.solving:SolvingMethods": _METHODS,
    "matrices.methods.spectra:SpectrumMethods": _METHODS,
    "matrices.methods.transport:TransportMethods": _METHODS,
}


def stored(kind: str, *data: Any) -> tuple[Any, tuple[Any, ...]]:
    """Return what ``__reduce__`` must return."""
    return _restore, (VERSION, kind, *data)


def _plain(entries: Entries) -> Any:
    if isinstance(entries, PackedDoubles):
        kind = entries.array.dtype.newbyteorder("<")
        return {"type": kind.str, "bytes": entries.array.astype(kind, copy=False).tobytes()}
    return tuple(entries)


def _entries(data: Any) -> Entries:
    if not isinstance(data, dict):
        return data
    array = np.frombuffer(data["bytes"], data["type"])
    return PackedDoubles(array.astype(array.dtype.newbyteorder("=")))


def pattern_data(pattern: Pattern) -> tuple[Any, ...]:
    """Return the stored form of a matrix's pattern."""
    return ring_of(pattern.layout), *pattern.data(once_each(_plain))


def read_data(ring: Ring, *data: Any) -> Pattern:
    """Return the pattern of :func:`pattern_data`."""
    return Pattern.from_data(Layout, powering_for(ring), once_each(_entries), data)


def reads(kind: str) -> Callable[[Reader], Reader]:
    """Make a function the one that rebuilds the stored objects of a kind."""
    return lambda reader: _READERS.setdefault(kind, reader)


def _restore(version: Any, kind: Any, *data: Any) -> Any:
    """Rebuild a stored object."""
    if type(version) is not int or version < 1:
        raise ValueError(f"this file is damaged: it gives its format as {version!r}")
    if version > VERSION:
        raise ValueError(f"this file has format {version}; upgrade sage_ktoeplitz to open it")
    if not isinstance(kind, str) or kind not in _READERS:
        raise ValueError(f"this file is damaged: format {version} has no object of kind {kind!r}")
    try:
        return _READERS[kind](version, *data)
    except (TypeError, ValueError, LookupError, AttributeError) as error:
        raise ValueError(
            f"this file is damaged: its {kind} does not fit format {version}"
        ) from error


_restore.__module__ = "sage_ktoeplitz"


def register_moved_names() -> None:
    """Tell Sage's ``load`` where each moved name is, once the whole package is imported."""
    for old, new in _MOVED.items():
        module, name = f"sage_ktoeplitz.{old}".split(":")
        register_unpickle_override(module, name, resolve_name(f"sage_ktoeplitz.{new}"))
