"""The methods of every structured matrix, gathered from their topics."""

from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..evaluation.layouts import ring_of
from ..evaluation.powering import powering_for
from ..formulas.minors import Chain
from ..limits import require_items
from .arithmetic import ArithmeticMethods
from .inputs import arguments
from .inputs.diagonals import read_three
from .inputs.whole_matrices import read_tridiagonal
from .methods.eigen import EigenMethods
from .methods.entries import EntryMethods
from .methods.invariants import InvariantMethods
from .methods.powers import PowerMethods
from .methods.related import RelatedMethods
from .methods.spectra import SpectrumMethods
from .methods.systems import SystemMethods
from .methods.waves import WaveMethods
from .spaces import space


class AllMethods(
    PowerMethods,
    ArithmeticMethods,
    EntryMethods,
    RelatedMethods,
    InvariantMethods,
    SystemMethods,
    EigenMethods,
    SpectrumMethods,
    WaveMethods,
):
    """All the methods that plain, changed and banded matrices share."""

    @staticmethod
    def from_matrix(M: Any, period: Any = None) -> Any:
        """
        Return a matrix of Sage, NumPy or SciPy as a structured one, with its least period.

        Corners are kept, as by :meth:`with_entries`.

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
        chain = read_tridiagonal(M, period)
        matrix = space(ring_of(chain), chain.n, chain.k)._plainest(chain)
        matrix._period_is_guessed = period is None and 1 < chain.k < chain.n <= 2 * chain.k
        return matrix

    @staticmethod
    def universal(n: Any, k: Any) -> Any:
        """
        Return the matrix of size ``n`` and period ``k`` over ``ZZ[a1..ak, b1..bk, c1..ck]``.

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
        _, parts = read_three((a, b, c), ring, n)
        return space(ring, n, len(parts[0]))._element(Chain(n, parts, powering_for(ring)))
