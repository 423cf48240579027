"""Where the matrices meet NumPy's masks and types, and SciPy's sparse arrays."""

import numpy as np
import pytest
from scipy import sparse
from session import CBF, QQ, RBF, RDF, RR, BandedKToeplitz, TridiagonalKToeplitz, matrix

K = TridiagonalKToeplitz
MASKED = np.ma.array([1.0, 1e9, 1.0, 1.0], mask=[0, 1, 0, 0])
T = K(4, 2, -1, base_ring=RDF)
TAKING_AN_ARRAY = {
    "constructor": lambda x: K(4, x, 1),
    "list of its items": lambda x: K(4, list(x), 1),
    "band": lambda x: BandedKToeplitz(4, {0: x}),
    "seams": lambda x: K.join([T] * 5, x),
    "solve_right": T.solve_right,
    "solve_left": T.solve_left,
    "columns": lambda x: T.solve_right(np.ma.stack([x, x], 1)),
    "factorized": lambda x: T.factorized().solve(x),
    "exp_times": T.exp_times,
    "power_times": lambda x: T.power_times(2, x),
    "matvec": T.matvec,
    "rmatvec": (1j * T).rmatvec,
    "product": lambda x: T @ x,
    "sum": lambda x: T + x,
    "green": lambda x: T.green(x + 1j, 0),
    "pseudospectrum": T.pseudospectrum,
    "transmission": lambda x: T.transmission(x, T.operator(), 1),
    "dispersion": T.operator().dispersion,
    "rows of energies": lambda x: T.operator().green([x + 1j, x + 2j]),
    "winding_number": lambda x: T.operator().winding_number(x + 1j),
    "from_matrix": lambda x: K.from_matrix(np.ma.diag(x)),
}


@pytest.mark.parametrize("name", TAKING_AN_ARRAY)
def test_a_mask_is_never_dropped(name):
    TAKING_AN_ARRAY[name](np.ma.array([1.0, 2.0, 1.0, 1.0], mask=False))
    with pytest.raises(ValueError, match="masked"):
        TAKING_AN_ARRAY[name](MASKED)


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_array, sparse.dia_matrix])
def test_a_sparse_array_multiplies(kind):
    S = kind(np.diag([1.0, 2, 3, 4]))
    assert ((S @ T) == S.toarray() @ T.numpy()).all()
    assert ((T @ S).toarray() == T.numpy() @ S.toarray()).all()


@pytest.mark.skipif(np.finfo(np.longdouble).nmant < 63, reason="longdouble is double here")
def test_longdouble_keeps_its_range_and_its_bits():
    for exponent in -400, 400:
        x = K(2, QQ(10) ** exponent, 1).numpy(np.longdouble)[0, 0]
        assert abs(x / np.longdouble(f"1e{exponent}") - 1) < 1e-18
    assert K(2, 1 + QQ(2) ** -63, 1).numpy(np.clongdouble)[0, 0] - 1 == 2.0**-63
    with pytest.raises(OverflowError):
        K(2, QQ(10) ** 5000, 1).numpy(np.longdouble)


@pytest.mark.parametrize(
    "block", [matrix([[1, 2], [3, 4]]), [matrix(2)] * 2, np.eye(2), [np.eye(2)]]
)
def test_blocks_are_sent_to_from_blocks(block):
    with pytest.raises((TypeError, ValueError), match="from_blocks"):
        K(5, block, block)


def test_a_float_changes_a_matrix_of_balls():
    balls = K(5, 2.0, 1.0, base_ring=RBF)
    assert balls.with_entries({(0, 0): 0.5})[0, 0] == RBF(0.5)
    assert balls.with_entries({(0, 0): 0.5j})[0, 0] == CBF(0, 0.5)


def test_an_abridged_matrix_shows_its_zeros_without_decimals():
    assert "0.000" not in repr(K(20, 2, -1, base_ring=RR))
    assert repr(K(19, 2, -1, base_ring=RR)) == K(19, 2, -1, base_ring=RR).matrix().str()


@pytest.mark.parametrize("cyclic", [False, True])
def test_entries_that_can_be_iterated_over_stay_whole(cyclic):
    x = RDF["x"].gen()
    A = K(4, [x + 1, x], x**2, cyclic=cyclic).with_entries({(0, 0): x - 1})
    assert A.numpy(object).tolist() == list(map(list, A.matrix()))


def test_a_band_of_integers_multiplies_arrays_of_integers():
    band = BandedKToeplitz(6, {0: 2, 3: 5, -2: 2**62})
    assert list(band @ np.arange(6)) == [15, 22, 29, 6 + 2**62, 8 + 2**63, 10 + 3 * 2**62]
    assert list(BandedKToeplitz(4, {0: 2, 2: 1}) @ np.arange(4)) == [2, 5, 4, 6]
