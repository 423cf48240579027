"""
The manual's lists of methods, made from the docstrings.

A public method's docstring has two paragraphs after its summary, ``COST: ...`` and ``NEEDS: ...``.
:func:`costs` sets them in a table for each topic, and :func:`listed` lists the docstrings.
"""

import inspect
import re

import sage_ktoeplitz as package
from sage_ktoeplitz.matrices import all_methods

#: Each topic's title, with the classes that hold its methods.
TOPICS = {
    "Building a matrix": ["AllMethods", "RelatedMethods"],
    "Entries and conversions": ["StructuredMatrix", "EntryMethods"],
    "Determinants, ranks and normal forms": ["InvariantMethods"],
    "Inverses and systems": ["SystemMethods"],
    "Eigenvalues and eigenvectors": ["EigenMethods"],
    "Counts, singular values, bands and pictures": ["SpectrumMethods"],
    "Powers and the exponential": ["PowerMethods"],
}
#: The other classes whose methods have a table.
OTHERS = {
    "Banded matrices": package.BandedKToeplitz,
    "Sequences of determinants": package.DeterminantSequence,
    "Operators without end": package.PeriodicOperator,
}


def own_methods(*classes):
    """Return the public methods that some classes define, without Sage's other names for them."""
    found = {}
    for cls in classes:
        for name in vars(cls):
            method = getattr(cls, name, None)
            public = name[0] != "_" or name == "__getitem__"
            if public and inspect.isfunction(method) and method.__name__ == name:
                found.setdefault(name, method)
    return found


def topics():
    """Return the methods that every matrix has, by topic."""
    classes = {cls.__name__: cls for cls in all_methods.AllMethods.__mro__}
    return {title: own_methods(*map(classes.get, names)) for title, names in TOPICS.items()}


def others():
    """Return the further methods of a band, and those of the other classes."""
    shared = {name for methods in topics().values() for name in methods}
    result = {}
    for title, cls in OTHERS.items():
        found = own_methods(*(c for c in cls.__mro__ if c.__module__.startswith(package.__name__)))
        is_matrix = issubclass(cls, all_methods.AllMethods)
        result[title] = {
            s: f
            for s, f in found.items()
            if not (is_matrix and s in shared) and "COST:" in (f.__doc__ or "")
        }
    return result


def stated(method, label):
    """Return the paragraph of a docstring that starts with a label, as one phrase."""
    found = re.search(rf"^{label}: (.*?)\.?\n\n", inspect.getdoc(method), re.M | re.S)
    if not found:
        raise ValueError(f"{method.__qualname__} does not state its {label}")
    return " ".join(found[1].split())


def _table(owner, methods):
    rows = {}
    for name, method in methods.items():
        key = stated(method, "COST"), stated(method, "NEEDS")
        rows.setdefault(key, []).append(f":meth:`~sage_ktoeplitz.{owner}.{name}`")
    yield from [".. list-table::", "   :header-rows: 1", "   :widths: 36 32 32", ""]
    for calls, cost, needs in [
        (["Call"], "Cost", "Needs"),
        *((x, *key) for key, x in rows.items()),
    ]:
        yield from [f"   * - {', '.join(calls)}", f"     - {cost}", f"     - {needs}"]


def _sections(bodies):
    for title, lines in bodies:
        yield from [title, "-" * len(title), "", *lines, ""]


def costs():
    """Iterate over the lines of the tables."""
    matrices = ((t, _table("TridiagonalKToeplitz", found)) for t, found in topics().items())
    rest = ((t, _table(OTHERS[t].__name__, found)) for t, found in others().items())
    return _sections([*matrices, *rest])


def listed():
    """Iterate over the lines that list each method of a matrix."""
    return _sections(
        (title, [f".. automethod:: TridiagonalKToeplitz.{name}" for name in found])
        for title, found in topics().items()
    )
