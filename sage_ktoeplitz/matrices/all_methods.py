"""The methods of every structured matrix, gathered from their topics."""

from collections.abc import Iterable
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.element import Matrix

from ..evaluation.powering import powering_for
from ..formulas.minors import Chain
from ..layout.layout import LOWER, UPPER, Piece
from ..layout.pattern import Pattern, join
from ..limits import require_items
from .banded.space import banded_matrix
from .base import StructuredMatrix
from .inputs import arguments
from .inputs.diagonals import read_matrix
from .methods.eigen import EigenMethods
from .methods.entries import EntryMethods
from .methods.invariants import InvariantMethods
from .methods.powers import PowerMethods
from .methods.related import RelatedMethods
from .methods.spectra import SpectrumMethods
from .methods.systems import SystemMethods
from .spaces import has_three_diagonals, tridiagonal_matrix


def joined_pattern(pieces: Any, upper: Any, lower: Any, three: bool) -> Pattern:
    """Return the pattern of ``join()``, from its arguments."""
    if isinstance(pieces, StructuredMatrix | Matrix | str) or not isinstance(pieces, Iterable):
        raise TypeError("join() takes a list of matrices")
    found = [
        x if isinstance(x, StructuredMatrix) else banded_matrix(read_matrix(x))
        for x in arguments.sequence(iter(pieces), "the pieces")
    ]
    if not found:
        raise ValueError("join() needs at least one piece")
    upper = upper if upper is None else arguments.sequence(upper, "upper", len(found))
    lower = upper if lower is None else arguments.sequence(lower, "lower", len(found))
    lists = {name: x for name, x in (("upper", upper), ("lower", lower)) if x is not None}
    if any(len(x) == 0 for x in lists.values()) and len(found) > 1:
        raise ValueError("upper and lower must not be empty")
    entries = (x for values in lists.values() for x in values)
    ring = arguments.common_ring(entries, *(x.base_ring() for x in found))
    last, patterns = max((i for i, x in enumerate(found) if x.nrows()), default=0), []
    for i, piece in enumerate(found):
        pattern = piece._over(ring)
        if pattern.corners is not None:
            raise ValueError(f"piece {i} has corners, and only open matrices can be joined")
        narrow = has_three_diagonals(pattern)
        if three and not narrow:
            raise ValueError(f"piece {i} has more than three diagonals; use BandedKToeplitz.join()")
        if piece.nrows() and i < last and not (pattern.is_whole or (narrow and upper is not None)):
            advice = "give upper=, or " if narrow else ""
            raise ValueError(
                f"piece {i} has no pattern that gives the entries across its seam; {advice}build "
                "it from lists that repeat, or give from_matrix() the period as period=k"
            )
        patterns += [pattern] * (piece.nrows() > 0 or i == last)
    sides = {
        UPPER if s == "upper" else LOWER: arguments.elements(ring, x, s) for s, x in lists.items()
    }
    return join(
        patterns, [{d: x[i % len(x)] for d, x in sides.items()} for i in range(len(patterns) - 1)]
    )


class AllMethods(
    PowerMethods,
    EntryMethods,
    RelatedMethods,
    InvariantMethods,
    SystemMethods,
    EigenMethods,
    SpectrumMethods,
):
    """All the methods that plain, changed and banded matrices share."""

    @staticmethod
    def from_matrix(M: Any, period: Any = None) -> Any:
        """
        Return a matrix of Sage, NumPy or SciPy as a structured one, with its least period.

        COST: O(n) if sparse, O(n²) if dense.

        NEEDS: a test for equality.

        Corners are kept, as by :meth:`with_entries`. A period that is seen under two times is a
        guess, which calls such as :meth:`det_sequence` refuse to continue: give it as ``period``.

        INPUT:

        - ``M`` -- a square matrix
        - ``period`` -- (optional) take the commonest pattern of this period instead, with changed
          entries wherever ``M`` departs from it

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: M = matrix([[1, 3, 0, 0], [4, 2, 3, 0], [0, 4, 1, 3], [0, 0, 4, 2]])
            sage: T = TridiagonalKToeplitz.from_matrix(M)
            sage: T.period(), T.matrix() == M
            (2, True)
            sage: M[3, 3] = 9
            sage: TridiagonalKToeplitz.from_matrix(M, period=1).periodic_diagonals()
            ((1,), (3,), (4,))
            sage: M[0, 2] = 7
            sage: TridiagonalKToeplitz.from_matrix(M)
            Traceback (most recent call last):
            ...
            ValueError: entry [0, 2] = 7 lies off the three diagonals and the two corners
        """
        return tridiagonal_matrix(read_matrix(M, period, True))

    @staticmethod
    def join(pieces: Any, upper: Any = None, lower: Any = None) -> Any:
        """
        Return open matrices one after another along the diagonal: a domain wall, a well, a lattice.

        COST: O(1) for each piece; a later call costs for each piece what it would on that piece.

        NEEDS: any ring.

        The earlier piece's pattern gives the entries across a seam. The result has every method but
        those that continue one pattern, such as :meth:`det_sequence` and :meth:`bands`.

        INPUT:

        - ``pieces`` -- a list of matrices without corners, of any sizes; the result is over their
          common ring
        - ``upper``, ``lower`` -- (optional) the two entries beside the diagonal at each seam: each
          a scalar, or a list that repeats; ``lower`` defaults to ``upper``

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz as K
            sage: T = K.join([K(2, 1, 3), K(3, [7, 8], 5)]); T
            [1 3 0 0 0]
            [3 1 3 0 0]
            [0 3 7 5 0]
            [0 0 5 8 5]
            [0 0 0 5 7]
            sage: T.det() == T.matrix().det()
            True
            sage: n = 10^18
            sage: K.join([K(n, 2, -1), K(n, -2, 1)], upper=0).det() == (n + 1)^2
            True
        """
        return tridiagonal_matrix(joined_pattern(pieces, upper, lower, True))

    @staticmethod
    def universal(n: Any, k: Any) -> Any:
        """
        Return the matrix of size ``n`` and period ``k`` over ``ZZ[a1..ak, b1..bk, c1..ck]``.

        COST: O(k).

        NEEDS: any ring.

        Every matrix of that shape, over any ring, is an evaluation of it.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: TridiagonalKToeplitz.universal(3, 2)
            [a1 b1  0]
            [c1 a2 b2]
            [ 0 c2 a1]

        The paper's universal example, with its formula for the determinant and for an entry of the
        inverse, whose indices count from 1 there::

            sage: from sage_ktoeplitz import continuant_alpha, continuant_pi, generalized_fibonacci
            sage: T = TridiagonalKToeplitz.universal(19, 3)
            sage: a, b, c = T.periodic_diagonals()
            sage: y = [-b[i] * c[i] for i in range(3)]
            sage: t, d = continuant_pi(3, a, y), -prod(y); t
            a1*a2*a3 - a3*b1*c1 - a1*b2*c2 - a2*b3*c3
            sage: U5, U6 = generalized_fibonacci(5, t, d), generalized_fibonacci(6, t, d)
            sage: T.det() == U6 * continuant_alpha(4, a, y) - d * U5 * continuant_alpha(1, a, y)
            True
            sage: T.adjugate_entry(4, 10) == prod(b)^2 * T[:4, :4].det() * T[11:, 11:].det()
            True
        """
        n, k = arguments.size(n), arguments.positive(k, "k")
        require_items(3 * k * k, "the ring's generators", "use a shorter period")
        ring = PolynomialRing(ZZ, [f"{letter}{i + 1}" for letter in "abc" for i in range(k)])
        a, b, c = (ring.gens()[i * k : (i + 1) * k] for i in range(3))
        return tridiagonal_matrix(Pattern(Chain(n, Piece((a, b, c), 0, True), powering_for(ring))))
