"""
Where each operation is computed. The choice is made here, from the kind of ring and the width.

Each table starts from the one before it, so it lists just what that kind of ring does differently.
A band of more than three diagonals starts from the table of its ring.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NoReturn

from .compat import require_main_thread
from .evaluation import values
from .evaluation.layouts import SageLayout, exact_layout, ring_of
from .exact import (
    charpoly,
    determinant,
    eigenvalues,
    eigenvectors,
    inverse,
    modular,
    named_algorithms,
    normal_forms,
    null_space,
    powers,
    rank,
    solve,
    symbolic_exponential,
    triangular,
)
from .exact.blocks import as_chain
from .exact.eigenvectors import Triple
from .exact.ring_band import RingBand
from .exact.triangular import Rows
from .formulas.minors import Chain
from .layout import entrywise
from .layout.layout import Layout
from .layout.reshaping import bandwidths, narrowed
from .numeric import evolution, float_powers, rounded, singular
from .numeric.eigen import eigenbases, listing
from .numeric.systems import linear
from .rings import structure
from .rings.numbers import Enclosures, Floats, Kind, MachineFloats, kind_of
from .rings.structure import Entries, Ring, Scalar, per_ring

#: The layout that the table is for: a chain in those below.
_T = Any


@dataclass(frozen=True, eq=False)
class Backend:
    """The operations that depend on the kind of ring. Each takes a layout over that ring first."""

    #: Whether the elements are floats: exact numbers as entries, and rounded as results.
    rounds: bool
    #: A layout and some more elements at their exact values, in a ring that does not round.
    exact: Callable[..., tuple[_T, list[Scalar]]]

    #: The values of an exact algorithm. Floats enter it at their exact values.
    exactly: Callable[[_T, Callable[[_T], Entries]], Entries]

    value: Callable[[_T, values.Value, str], Scalar]
    trace: Callable[[_T], Scalar]
    det: Callable[[_T], Scalar]
    slogdet: Callable[[_T], tuple[Scalar, Scalar]]
    named_det: Callable[[_T, str], Scalar]
    leading_minors: Callable[[_T], Entries]
    charpoly: Callable[[_T, str, str | None], Scalar]
    charpoly_coefficients: Callable[[_T], list[Scalar]]
    fcp: Callable[[_T, str], Scalar]

    is_invertible: Callable[[_T], bool]
    rank: Callable[[_T], int]
    elementary_divisors: Callable[[_T], list[tuple[Scalar, int]]]
    adjugate_entry: Callable[[_T, int, int], Scalar]
    adjugate: Callable[[_T], Scalar]
    inverse: Callable[[_T], Scalar]
    unit_inverse: Callable[[_T], Scalar]
    inverse_entry: Callable[[_T, int, int], Scalar]
    named_inverse_entry: Callable[[_T, int, int, str], Scalar]
    inverse_column: Callable[[_T, int], Entries]
    inverse_diagonal: Callable[[_T, int], Entries]
    times: Callable[[_T, Entries], Entries]
    solve: Callable[[_T, Sequence[Entries], bool], tuple[Ring, Sequence[Entries]]]
    null_vectors: Callable[[_T], list[list[Scalar]]]
    lu: Callable[[_T, str | None], tuple[Ring, list[int], Rows, Rows]]
    #: The factor as a layout, or else its ring and its rows.
    cholesky: Callable[[_T], Any]

    is_eigenvalue: Callable[[_T, Scalar], bool]
    eigenvalues: Callable[[_T, bool, Iterable[Scalar] | None], Scalar]
    eigenvector: Callable[[_T, Scalar, Scalar | None, str | None], Entries]
    eigenvector_entry: Callable[[_T, Scalar, int], Scalar]
    eigenspace: Callable[[_T, Scalar], Sequence[Entries]]
    eigenvectors: Callable[[_T, bool], list[Triple]]
    eigenspaces: Callable[[_T, str | None], list[Triple]]
    pencil_eigenvalues: Callable[[_T, _T, bool], list[Scalar]]
    pencil_eigenvectors: Callable[[_T, _T, bool], list[Triple]]

    #: Evaluates a formula for entries or the trace of a power, given the exponent.
    power_values: Callable[[_T, Callable[[_T], list[Scalar]], int], list[Scalar]]
    power_times: Callable[[_T, int, Entries], Entries]
    #: The diagonals of a low power, and any power from the dense matrix or its inverse.
    power_diagonals: Callable[[_T, int], Iterable[tuple[Iterable[tuple[int, int]], list[Any]]]]
    dense_power: Callable[[_T, Any, int], Any]
    exp: Callable[[_T], Scalar]


#: Rings that compute for themselves. p-adic numbers and series keep track of their own digits.
EXACT = Backend(
    rounds=False,
    exact=lambda layout, *others: (layout, list(others)),
    exactly=lambda layout, formula: formula(layout),
    value=values.exact_value,
    trace=entrywise.trace,
    det=determinant.det,
    slogdet=rounded.exact_slogdet,
    named_det=named_algorithms.det,
    leading_minors=modular.leading_minors,
    charpoly=charpoly.charpoly,
    charpoly_coefficients=charpoly.coefficients,
    fcp=charpoly.factorization,
    is_invertible=determinant.is_invertible,
    rank=rank.rank,
    elementary_divisors=normal_forms.elementary_divisors,
    adjugate_entry=values.adjugate_value,
    adjugate=inverse.adjugate_matrix,
    inverse=inverse.inverse_matrix,
    unit_inverse=inverse.unit_inverse_matrix,
    inverse_entry=inverse.inverse_entry,
    named_inverse_entry=named_algorithms.inverse_entry,
    inverse_column=inverse.inverse_column,
    inverse_diagonal=partial(inverse.any_diagonal, band=RingBand),
    times=modular.times,
    solve=solve.solve,
    null_vectors=null_space.kernel_generators,
    lu=triangular.exact_lu,
    cholesky=triangular.cholesky,
    is_eigenvalue=eigenvectors.is_eigenvalue,
    eigenvalues=partial(eigenvalues.listed, estimator=listing.estimates),
    eigenvector=eigenvectors.eigenvector,
    eigenvector_entry=eigenvectors.eigenvector_entry,
    eigenspace=eigenvectors.eigenspace,
    eigenvectors=eigenvectors.all_eigenvectors,
    eigenspaces=eigenvectors.all_eigenspaces,
    power_values=powers.values,
    power_times=powers.times,
    power_diagonals=powers.diagonals,
    dense_power=lambda layout, base, e: powers.squared(base, abs(e)),
    exp=symbolic_exponential.matrix,
    pencil_eigenvalues=eigenvectors.pencil_eigenvalues,
    pencil_eigenvectors=eigenvectors.pencil_eigenvectors,
)


def _no_invariant_factors(layout: Any) -> NoReturn:
    ring = ring_of(layout)
    raise NotImplementedError(f"invariant factors need an exact ring, not {ring}; use rank()")


#: Intervals and balls, where every result is an enclosure.
BALLS = replace(
    EXACT,
    exact=exact_layout,
    value=values.rounded_value,
    trace=partial(values.rounded_value, formula=entrywise.trace, what="the trace"),
    det=rounded.det,
    slogdet=rounded.slogdet,
    leading_minors=rounded.leading_minors,
    fcp=partial(listing.factorization, lister=listing.enclosures),
    is_invertible=rounded.is_invertible,
    adjugate_entry=rounded.adjugate_entry,
    adjugate=rounded.adjugate_matrix,
    inverse=rounded.inverse_matrix,
    inverse_entry=rounded.inverse_entry,
    inverse_column=rounded.inverse_column,
    inverse_diagonal=rounded.inverse_diagonal,
    solve=rounded.solve,
    elementary_divisors=_no_invariant_factors,
    lu=partial(triangular.exact_lu, advice="; change_ring(CDF) or change_ring(RDF) gives doubles"),
    cholesky=partial(triangular.cholesky, inexact=True),
    eigenvalues=listing.enclosures,
    eigenvectors=eigenbases.undecided_multiplicities,
    eigenspaces=eigenbases.undecided_multiplicities,
    power_values=float_powers.rounded,
    power_times=float_powers.times,
    exp=evolution.matrix,
)

#: Real and complex floats of any precision.
FLOATS = replace(
    BALLS,
    rounds=True,
    exactly=rounded.exactly_rounded,
    det=rounded.chain_det,
    is_invertible=linear.is_invertible,
    solve=linear.solve,
    power_diagonals=float_powers.diagonals,
    dense_power=float_powers.dense,
    named_det=partial(rounded.on_exact_values, named_algorithms.det),
    charpoly=rounded.charpoly,
    charpoly_coefficients=rounded.coefficients,
    named_inverse_entry=partial(rounded.on_exact_values, named_algorithms.inverse_entry),
    null_vectors=null_space.rounded_kernel,
    fcp=listing.factorization,
    eigenvalues=listing.eigenvalues,
    is_eigenvalue=eigenbases.is_eigenvalue,
    eigenvector=eigenbases.eigenvector,
    eigenvector_entry=eigenbases.eigenvector_entry,
    eigenspace=eigenbases.eigenspace,
    eigenvectors=eigenbases.eigenvectors,
    eigenspaces=eigenbases.eigenspaces,
    pencil_eigenvalues=listing.pencil_eigenvalues,
    pencil_eigenvectors=eigenbases.pencil_eigenvectors,
)

#: ``RDF`` and ``CDF``, where NumPy and LAPACK do the work that grows with the size.
DOUBLES = replace(
    FLOATS,
    trace=singular.trace,
    times=linear.times,
    lu=partial(triangular.lu, size=lambda x: abs(x.real()) + abs(x.imag())),  # LAPACK's rule.
    cholesky=linear.cholesky,
    power_times=float_powers.double_times,
    dense_power=float_powers.double_dense,
    exp=evolution.double_matrix,
)


def _no_named_algorithm(layout: Any, *arguments: Any) -> NoReturn:
    raise ValueError(
        f"algorithm={arguments[-1]!r} is not available: the paper's algorithms need three "
        "diagonals, so leave it out"
    )


def _rank_in_balls(layout: Any) -> int:
    """Entries that have widths may still show that the rank is full."""
    return int(layout.n if rounded.is_invertible(layout) else rank.rank(layout))


def _banded(backend: Backend, **slots: Any) -> Backend:
    return replace(
        backend, named_det=_no_named_algorithm, named_inverse_entry=_no_named_algorithm, **slots
    )


_FOR_BANDS = {
    EXACT: _banded(EXACT),
    BALLS: _banded(BALLS, rank=_rank_in_balls),
    FLOATS: _banded(FLOATS, det=rounded.det),
    DOUBLES: _banded(DOUBLES, det=rounded.det),
}
_BY_KIND = {Kind: EXACT, Enclosures: BALLS, Floats: FLOATS, MachineFloats: DOUBLES}


@per_ring
def _choice(ring: Ring) -> Backend | None:
    """Return the backend of a ring, or ``None`` if the thread must be checked first."""
    return None if structure.computes_with_pari(ring) else _BY_KIND[type(kind_of(ring))]


def backend_for(ring: Ring) -> Backend:
    """Return the backend of a ring."""
    if (backend := _choice(ring)) is None:
        require_main_thread("arithmetic in this ring")
    return backend or EXACT


def backend_of(layout: SageLayout) -> Backend:
    """Return the backend of a layout of any bandwidth. A chain keeps its own, which is quicker."""
    backend = backend_for(ring_of(layout))
    return backend if isinstance(layout, Chain) else _FOR_BANDS[backend]


def settled(layout: Layout[Scalar]) -> Any:
    """Return a band without its outer zeros, in the class whose formulas suit its width."""
    lower, upper = bandwidths(layout, structure.is_surely_zero)
    if max(lower, upper) <= 1:
        return as_chain(layout)
    return narrowed(layout, lower, upper).recast(RingBand)
