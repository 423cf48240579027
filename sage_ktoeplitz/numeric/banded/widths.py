"""
Enclosures for entries that have widths, from the matrix of their midpoints.

Elimination in balls multiplies those widths by a power of ``n``, and more working precision does
not help. But if ``E`` is the distance from the midpoints ``M``, then ``|M^-1| |E|`` bounds every
relative change, and a count certifies the first factor.
"""

from typing import NamedTuple

from sage.rings.real_arb import RBF

from ...rings.structure import Scalar
from ..counts.inertia import BandSpectrum, dilation
from ..systems.fronts import BandCertifier


class Perturbation(NamedTuple):
    """The midpoints of a matrix, and how far the widths of its entries can move its inverse."""

    middle: BandCertifier
    #: Bounds the norm of the midpoints' inverse.
    gain: Scalar
    #: Bounds the change of a solution, over its norm; and that of ``log det``, over ``n``.
    change: Scalar


def perturbation(certifier: BandCertifier) -> Perturbation | None:
    """Return the bounds for a nonempty matrix, unless it may be singular for all that they show."""
    middle, distance = certifier.midpoints()
    floor = int(distance.log2().floor()) if distance else None
    least = RBF(BandSpectrum(dilation(middle)).eigenvalue(middle.n, 5, floor)) * 7 / 8
    if not least > 2 * RBF(distance):
        return None
    return Perturbation(BandCertifier(middle), ~least, RBF(distance) / (least - RBF(distance)))
