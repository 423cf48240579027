"""
The stored form of every object: a format version, a kind, and plain data.

A pickle names only ``sage_ktoeplitz._restore``, so no module that moves can break a stored file.
That name, and each version's reading of its data, must stay as they are.
"""

from typing import Any

#: ==================  ===================================================================
#: kind                data in version 1
#: ==================  ===================================================================
#: ``matrix``          n, (diagonal, upper, lower), base ring
#: ``changed``         those of ``matrix``, then the dictionary of changed entries
#: ``space``           base ring, n, k
#: ``changed space``   base ring, n
#: ``sequence``        (diagonal, upper, lower), base ring, the dictionary of changed entries
#: ``compact``         the matrix, the variable's name
#: ==================  ===================================================================
VERSION = 1


def _restore(version: int, kind: str, *data: Any) -> Any:
    """Rebuild a stored object through the public constructors."""
    import sage_ktoeplitz as package

    if version > VERSION:
        raise ValueError(f"this file has format {version}; upgrade sage_ktoeplitz to open it")
    if kind in ("matrix", "changed"):
        matrix = package.TridiagonalKToeplitz(data[0], *data[1], base_ring=data[2])
        return matrix if kind == "matrix" else matrix.with_entries(data[3])
    if kind == "sequence":
        return package.DeterminantSequence(*data[0], base_ring=data[1], entries=data[2])
    if kind == "compact":
        return data[0].compact_charpoly(data[1])
    spaces = {
        "space": package.TridiagonalKToeplitzSpace,
        "changed space": package.ChangedKToeplitzSpace,
    }
    return spaces[kind](*data)


_restore.__module__ = "sage_ktoeplitz"


def stored(kind: str, *data: Any) -> tuple[Any, tuple[Any, ...]]:
    """Return what ``__reduce__`` must return."""
    return _restore, (VERSION, kind, *data)
