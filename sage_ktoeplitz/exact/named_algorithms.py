"""The paper's algorithms by name, each run in a ring that can do what it needs."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

from ..evaluation.estimates import foresee
from ..evaluation.layouts import SageChain, over, ring_of
from ..evaluation.values import DET
from ..formulas.paper import algorithms
from ..formulas.powering import Powering
from ..layout.products import X
from ..limits import ROW_STEPS, require_work
from ..rings.structure import Ring, Scalar, is_zero
from ..rings.units import retracted, ring_of_fractions, unit_inverse
from .inverse import invert_determinant


def check_name(algorithm: object, names: Iterable[str]) -> None:
    """Accept no algorithm, or a name that only picks one of Sage's."""
    if algorithm is not None:
        choose(dict.fromkeys(names), algorithm)


def choose(table: Mapping[str, X], algorithm: object) -> X:
    """Look up an algorithm by name."""
    if not isinstance(algorithm, str) or algorithm not in table:
        raise ValueError(
            f"unknown algorithm {algorithm!r}; use one of {', '.join(map(repr, table))}"
        )
    return table[algorithm]


class RingDivision:
    """Division in a Sage ring, on behalf of a named algorithm."""

    def __init__(self, algorithm: str) -> None:
        self.algorithm = algorithm

    def is_zero(self, x: Scalar) -> bool:
        return is_zero(x)

    def invert(self, x: Scalar, name: str) -> Scalar:
        if (inverse := unit_inverse(x)) is not None:
            return inverse
        error = ValueError if is_zero(x) else NotImplementedError
        raise error(
            f"the algorithm {self.algorithm!r} divides by {name}, which is not invertible in "
            f"{x.parent()}; the default algorithm does not"
        )


_chebyshev = partial(algorithms.by_chebyshev, ring=RingDivision("chebyshev"))
_eigenvalues = partial(algorithms.by_eigenvalues, ring=RingDivision("eigenvalues"))

FIBONACCI: dict[str, Callable[[int, Scalar, Scalar, Powering[Scalar]], Scalar]] = {
    "definition": algorithms.by_definition,
    "recurrence": algorithms.by_recurrence,
    "joye-quisquater": algorithms.by_ladder,
    "chebyshev": _chebyshev,
    "eigenvalues": _eigenvalues,
}
DETERMINANTS: dict[str, Callable[[SageChain], Scalar]] = {
    "D1": algorithms.d1,
    "D2": algorithms.d2,
    "D3": algorithms.d3,
    "D4": algorithms.d4,
    "D3-eigenvalues": partial(algorithms.d3, fibonacci=_eigenvalues),
    "chebyshev": partial(algorithms.d4, fibonacci=_chebyshev),
}
INVERSE_ENTRIES: dict[str, Callable[[SageChain, int, int], tuple[Scalar, Scalar]]] = {
    "ENTRY": algorithms.entry,
    "lewis": partial(algorithms.lewis, ring=RingDivision("lewis")),
}
#: The names that Sage's matrices take. Here each stands for the default.
SAGE_NAMES = (
    *("default", "df", "flint", "generic", "hessenberg"),
    *("integer", "linbox", "ntl", "padic", "pari"),
)
DIVIDING = ("chebyshev", "eigenvalues", "D3-eigenvalues", "lewis")


def working_ring(ring: Ring, algorithm: str) -> Ring:
    """Return the ring in which an algorithm runs: the fraction field for one that divides."""
    return ring_of_fractions(ring) if algorithm in DIVIDING else ring


def retract(ring: Ring, x: Scalar) -> Scalar:
    """Return an element of :func:`working_ring` that is known to lie in the ring itself."""
    if (value := retracted(ring, x)) is None:
        raise NotImplementedError(f"Sage cannot cancel this fraction over {ring}; omit algorithm")
    return value


def _unchanged(chain: SageChain, algorithm: str) -> SageChain:
    """Return the chain as one that the paper treats."""
    if chain.cyclic:
        raise ValueError(f"the algorithm {algorithm!r} is for matrices without corners")
    if not chain.is_periodic or algorithm in ("D1", "lewis"):
        require_work(
            chain.n * ROW_STEPS, "a pass through every row", "the default algorithm makes none"
        )
    return chain.window(0, chain.n) if chain.is_periodic else chain.flattened(0, chain.n)


def run(chain: SageChain, algorithm: str) -> Scalar:
    """Run a named algorithm for the determinant on the entries as they are."""
    return choose(DETERMINANTS, algorithm)(_unchanged(chain, algorithm))


def det(chain: SageChain, algorithm: str) -> Scalar:
    """Return the determinant by a named algorithm."""
    ring = ring_of(chain)
    check_name(algorithm, DETERMINANTS)
    foresee(chain, DET)
    return retract(ring, run(over(chain, working_ring(ring, algorithm)), algorithm))


def inverse_entry(chain: SageChain, i: int, j: int, algorithm: str) -> Scalar:
    """Return an entry of the inverse by a named algorithm."""
    formula, ring = choose(INVERSE_ENTRIES, algorithm), ring_of(chain)
    chain = over(_unchanged(chain, algorithm), working_ring(ring, algorithm))
    numerator, denominator = formula(chain, i, j)
    return numerator * invert_determinant(denominator)
