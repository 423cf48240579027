"""Advice in a refusal is followed here, on the matrix that was refused."""

import re

import pytest
from session import GF, BandedKToeplitz, SizeLimitError, TridiagonalKToeplitz

K, HUGE, F = TridiagonalKToeplitz, 10**18, GF(101)
MATRICES = {
    "plain": lambda: K(HUGE, 3, 1, base_ring=F),
    "cyclic": lambda: K(HUGE, 7, 2, 1, base_ring=F, cyclic=True),
    "changed": lambda: K(HUGE, 3, 1, base_ring=F).with_entries({(7, 7): 1}),
}
CALLS = "charpoly leading_minors adjugate inverse inverse_diagonal right_kernel"
ARGUMENTS = {"is_eigenvalue": (0,), "principal_minor": (0, 1)}


@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize("call", CALLS.split())
def test_advice_can_be_followed(name, call):
    T = MATRICES[name]()
    with pytest.raises(SizeLimitError) as refusal:
        getattr(T, call)()
    advised = re.findall(r"(\w+)\((?:count)?\)", str(refusal.value))
    assert advised and call not in advised
    for method in advised:
        getattr(T, method)(*((0, 0) if method.endswith("entry") else ARGUMENTS.get(method, ())))


def test_a_refusal_has_its_own_name():
    with pytest.raises(OverflowError) as refusal:
        BandedKToeplitz(HUGE, {0: 3, 2: 1, -1: 1}).det()
    assert type(refusal.value).__name__ == "SizeLimitError"
