"""
Tridiagonal and banded matrices whose diagonals repeat, of any size and over any commutative ring.

REFERENCES:

- Jose Brox and Helena Albuquerque, *The determinant, spectral properties, and inverse of a
  tridiagonal k-Toeplitz matrix over a commutative ring*, arXiv:2106.13157.
"""

from . import _startup  # noqa: F401

# isort: split
from . import workers  # noqa: F401
from .limits import SizeLimitError, size_limit, work_limit
from .matrices.banded.matrix import BandedKToeplitz
from .matrices.banded.space import BandedKToeplitzSpace
from .matrices.changed import ChangedKToeplitz, ChangedKToeplitzSpace
from .matrices.operator import PeriodicOperator
from .matrices.paper import continuant_alpha, continuant_beta, continuant_pi, generalized_fibonacci
from .matrices.periodic import TridiagonalKToeplitz, TridiagonalKToeplitzSpace
from .matrices.sequences.tridiagonal import DeterminantSequence
from .matrices.storage import _restore, register_moved_names  # noqa: F401

register_moved_names()

__version__ = "0.2.0"

__all__ = [
    "BandedKToeplitz",
    "BandedKToeplitzSpace",
    "ChangedKToeplitz",
    "ChangedKToeplitzSpace",
    "DeterminantSequence",
    "PeriodicOperator",
    "SizeLimitError",
    "TridiagonalKToeplitz",
    "TridiagonalKToeplitzSpace",
    "continuant_alpha",
    "continuant_beta",
    "continuant_pi",
    "generalized_fibonacci",
    "size_limit",
    "work_limit",
]
