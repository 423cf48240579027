"""
The stored form of every object: a format version, a kind, and plain data.

The pickle of an object names only ``sage_ktoeplitz._restore``, so no module that moves can break a
stored file. Each class writes its kind with :func:`stored`, and beside that has the function that
:func:`reads` it, in every version that was released.

==================  ==============================================================================
kind                data
==================  ==============================================================================
``matrix``          n, (diagonal, upper, lower), base ring
``changed``         those of ``matrix``, the changed entries, whether it is cyclic
``space``           base ring, n, k
``changed space``   base ring, n
``sequence``        (diagonal, upper, lower), base ring, the changed entries, whether cyclic
``sizes``           the arguments of ``SizeSet``
``operator``        {offset: one period}, base ring, the changed entries
``banded``          base ring, n, one period of each diagonal, the changes by site, cyclic, lower
``banded space``    base ring, n
``banded sequence`` base ring, {offset: one period}, the changed entries, whether cyclic
``compact``         the matrix, the variable's name
``factorized``      the matrix
==================  ==============================================================================

In version 1 ``changed`` has no last item, and lists the corners and whole changed sites, and
``sequence`` has no last item.
"""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

from sage.misc.persist import register_unpickle_override

VERSION = 2

#: Takes the version and then the data.
Reader = Callable[..., Any]
_READERS: dict[str, Reader] = {}

_METHODS = "matrices.all_methods:AllMethods"
_SEQUENCE = "matrices.sequences.tridiagonal:DeterminantSequence"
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
    "rings.limits:size_limit": "limits:size_limit",
    "matrices.methods.arrays:ArrayMethods": _METHODS,
    "matrices.methods.conversions:ConversionMethods": _METHODS,
    "matrices.methods.determinants:DeterminantMethods": _METHODS,
    "matrices.methods.exponential:ExponentialMethods": _METHODS,
    "matrices.methods.factors:FactorMethods": _METHODS,
    "matrices.methods.images:ImageMethods": _METHODS,
    "matrices.methods.inverses:InverseMethods": _METHODS,
    "matrices.methods.normal_forms:NormalFormMethods": _METHODS,
    "matrices.methods.related:RelatedMethods": _METHODS,
    "matrices.methods.singular:SingularMethods": _METHODS,
    "matrices.methods.solving:SolvingMethods": _METHODS,
    "matrices.methods.spectra:SpectrumMethods": _METHODS,
    "matrices.methods.transport:TransportMethods": _METHODS,
}


def stored(kind: str, *data: Any) -> tuple[Any, tuple[Any, ...]]:
    """Return what ``__reduce__`` must return."""
    return _restore, (VERSION, kind, *data)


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
    return _READERS[kind](version, *data)


_restore.__module__ = "sage_ktoeplitz"


def register_moved_names() -> None:
    """Tell Sage's ``load`` where each moved name is, once the whole package is imported."""
    for old, new in _MOVED.items():
        module, name = f"sage_ktoeplitz.{old}".split(":")
        register_unpickle_override(module, name, resolve_name(f"sage_ktoeplitz.{new}"))
