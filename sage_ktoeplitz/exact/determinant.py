"""
The determinant in an exact ring: its value, whether it is a unit, and what kills it.

The last two are often asked of a determinant too large to form. A homomorphism takes units to
units, so images modulo primes can show that it is none: a unit of an order has norm 1 or -1, and a
unit among the polynomials over a domain has the same value at every point.
"""

from contextlib import suppress

from sage.rings import abc
from sage.rings.integer_ring import ZZ

from ..evaluation.estimates import is_tiny
from ..evaluation.expansions import expanded, is_visibly_unit
from ..evaluation.layouts import SageLayout, ring_of
from ..evaluation.values import DET, det_value, exact_value, is_long, residues, too_vague, vanishes
from ..formulas.powering import Powering
from ..limits import SizeLimitError
from ..rings import reductions
from ..rings.annihilators import annihilator
from ..rings.structure import (
    POLYNOMIAL_RINGS,
    Ring,
    Scalar,
    is_domain,
    is_field,
    is_modular,
    is_modular_or_finite_field,
    is_vague,
    known_order,
    tracks_precision,
)
from ..rings.units import unit_inverse


def det(layout: SageLayout) -> Scalar:
    """Return the determinant."""
    if is_modular_or_finite_field(layout.zero.parent()) or is_tiny(layout):
        return layout.det()
    return exact_value(layout, DET, "the determinant")


def has_sharp_zeros(ring: Ring) -> bool:
    """Return whether this is a domain in which :func:`vanishes` is the test for a zero divisor."""
    return not is_modular(ring) and is_domain(ring) and not tracks_precision(ring.zero())


def det_killers(chain: SageLayout, whole: bool = False) -> list[Scalar]:
    """
    Return nonzero elements that kill the determinant: none exactly when the kernel is zero.

    For p-adic numbers and series this holds to the known precision.
    """
    ring = ring_of(chain)
    if has_sharp_zeros(ring):
        return [ring.one()] if vanishes(chain) else []
    return annihilator(det_value(chain), whole)


def _is_unit_of_order(chain: SageLayout) -> bool | None:
    """Tell a unit by its norm modulo primes, and by the determinant's expansion."""
    field = ring_of(chain).number_field()
    for index in range(reductions.COUNT):
        reduction, norm = reductions.norm_modulo(field, reductions.prime_field(index))
        image = chain.map(reduction, Powering(reduction(chain.zero), reduction(chain.one)))
        if norm(image.det()) ** 2 != 1:
            return False
    with suppress(SizeLimitError, NotImplementedError):
        symbolic, powering = expanded(chain, field)
        return is_visibly_unit(symbolic.det(), powering) or None
    return None


def _is_unit_of_long(chain: SageLayout) -> bool | None:
    """Return whether the determinant is a unit, if that shows without forming it."""
    ring = ring_of(chain)
    if isinstance(ring, abc.Order):
        return _is_unit_of_order(chain)
    if ring is ZZ:
        return False if any(x * x != 1 for x in residues(chain, DET)) else None
    if isinstance(ring, POLYNOMIAL_RINGS[:2]):  # Without Laurent polynomials, a unit is a constant.
        pairs = zip(residues(chain, DET), residues(chain, DET, 1), strict=False)
        return False if any(x.parent() is y.parent() and x != y for x, y in pairs) else None
    return None


def is_invertible(chain: SageLayout) -> bool:
    """Return whether the determinant is a unit of the chain's ring."""
    ring = ring_of(chain)
    if has_sharp_zeros(ring) and is_field(ring):
        return not vanishes(chain)
    if is_long(chain) and (answer := _is_unit_of_long(chain)) is not None:
        return answer
    if is_vague(value := det_value(chain)) and (is_field(ring) or known_order(value) <= 0):
        raise too_vague(value)
    return unit_inverse(value) is not None
