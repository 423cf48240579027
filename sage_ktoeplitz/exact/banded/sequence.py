"""The recurrence that the determinants of one pattern obey, as whole periods are added."""

from ...formulas.banded.band import Band
from ...formulas.banded.subsets import Walk
from ...formulas.polynomials import ListPolynomial
from ...limits import OPERATION_STEPS, require_work
from ...rings.structure import Scalar
from ..band_determinant import WIDEST_WALK, plan


def _annihilator(walk: Walk[Scalar], cyclic: bool) -> tuple[list[Scalar], int]:
    """
    Return a monic polynomial in the shift by one period, and how many periods it needs to start.

    ``walk`` is that of a long cyclic matrix with no changes, which passes through every state that
    lasts. An open matrix meets those with ``lower`` bits. A cyclic one meets all, each with a sign.
    """
    ring, rows = walk.ring, walk.rows
    index = next(i for i, stage in enumerate(walk.stages) if stage.repeats > 1)
    product, deepest = ListPolynomial([ring.one], ring.zero), 0
    for taken in range(rows.width + 1) if cyclic else [rows.lower]:
        origins = {s: {s: ring.one} for s in walk.origins() if s.bit_count() == taken}
        states = {
            s for vector in walk.advance(origins, walk.stages[:index]).values() for s in vector
        }
        chi, depth = walk.annihilator(walk.period(states, walk.stages[index]))
        if rows.layout.period_at(0) * (taken - rows.lower) % 2:
            chi[-2::-2] = [ring.zero - c for c in chi[-2::-2]]
        product, deepest = product * ListPolynomial(chi, ring.zero), max(deepest, depth)
    return list(product.coefficients), deepest


def recurrence(band: Band[Scalar], cyclic: bool) -> tuple[list[Scalar], int]:
    """
    Return ``c`` and a size past which ``D(n) = c_1 D(n - k) + c_2 D(n - 2k) + ...`` for a pattern.

    ``band`` is a long cyclic matrix of that pattern, and ``D`` is of the open ones or the cyclic.
    """
    walk, ring = plan(band), band.recurrences
    order = walk.order if walk else 2 ** min(band.lower, band.upper, WIDEST_WALK)
    work = order**3 * min(order, band.k * len(band.parts)) * OPERATION_STEPS // 4
    require_work(work, f"a recurrence of order {order}", "S[n] needs none")
    chi, periods = _annihilator(walk or band.walk(), cyclic)
    while len(chi) > 2 and ring.is_zero(chi[0]):
        chi, periods = chi[1:], periods + 1
    return [band.zero - c for c in chi[-2::-1]] or [band.zero], (periods + 2) * band.k
