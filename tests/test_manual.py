"""The manual's look-up pages leave out no public method."""

from pathlib import Path
from runpy import run_path

import pytest

import sage_ktoeplitz

MANUAL = run_path(str(Path(__file__).parents[1] / "doc/methods.py"))
#: What a plain matrix has as an element of a module with a basis.
COORDINATES = {"length", "monomial_coefficients", "coefficients"}


@pytest.mark.parametrize(
    "kind", ["TridiagonalKToeplitz", "BandedKToeplitz", "DeterminantSequence", "PeriodicOperator"]
)
def test_every_method_has_a_cost_and_a_need(kind):
    cls = getattr(sage_ktoeplitz, kind)
    own = MANUAL["own_methods"](*(c for c in cls.__mro__ if "sage_ktoeplitz" in c.__module__))
    tables = "\n".join(MANUAL["costs"]())
    owners = [kind] + ["TridiagonalKToeplitz"] * (kind == "BandedKToeplitz")
    listed = {name for name in own if any(f"{owner}.{name}`" in tables for owner in owners)}
    assert len(listed) > 10 and own.keys() - listed - COORDINATES <= {"__getitem__"}


def test_a_method_that_states_no_cost_stops_the_manual():
    with pytest.raises(ValueError, match="COST"):
        MANUAL["stated"](run_path, "COST")
