"""What release 8e67c6f could store. Run in a checkout of it, this file writes the pin in data/."""

import pickle

import numpy as np
from released import DATA, stored_kinds
from session import CDF, GF, QQ, RDF, ZZ, Zmod, matrix, save

import sage_ktoeplitz as package

T, B = package.TridiagonalKToeplitz, package.BandedKToeplitz
BEAM = {-2: 1, -1: -4, 0: 6, 1: -4, 2: 1}
NEW_NAMES = "BandedKToeplitz BandedKToeplitzSpace PeriodicOperator SizeLimitError work_limit"
#: One method of each class that held some.
METHODS = (
    "matvec green sparse_matrix slogdet fcp rank is_eigenvalue rows exp LU subs inverse_row "
    "minpoly moments cyclic norm solve_left eigh inertia bands operator diagonal length"
)


def plain_kinds():
    """Return the data of every kind, and the names that are still where they were."""
    A, C = B(12, BEAM), B(12, {-2: 1, 0: [3, 4], 1: 5}, cyclic=True)
    S = package.DeterminantSequence(1, 1, base_ring=Zmod(2), cyclic=True)
    block = matrix(ZZ, [[1, 2], [3, 4]])
    return [
        *(getattr(package, name) for name in NEW_NAMES.split()),
        A,
        A.cyclic(-1),
        A.with_entries({(0, 0): 5, (-1, -2): 7, (3, 7): 1}),
        A * A,
        C,
        C.with_entries({(0, -1): 9}),
        B(2, BEAM),
        B(3, BEAM, cyclic=True),
        B(0, BEAM),
        B(10**20, BEAM, base_ring=GF(7)),
        B(40, {0: np.arange(40.0), 2: np.ones(38)}),
        B.from_blocks(5, block, block.T, block),
        T(6, [1, 2], 3).banded(),
        T(2, 3, 1, cyclic=True),
        T(40, np.arange(40.0), 1j, base_ring=CDF),
        T(10**9, 0, -1, base_ring=QQ).with_entries({(50 + i, 50 + i): 1 for i in range(9)}),
        T(7, [1, 2], 3).with_entries({(0, -1): 4}),
        A.parent(),
        A.parent().construction()[0],
        A.det_sequence(),
        A.cyclic(-1).det_sequence(),
        A.with_entries({(0, 0): 5, (-1, -1): 5}).det_sequence(),
        T(6, [1, 2], 3).cyclic(-1).det_sequence(),
        S,
        S.zeros(),
        S.units(),
        A.operator(),
        package.PeriodicOperator(0.5, [1, 2], entries={(0, 0): 3}),
        A.det,
        T(3, 2, 1, 0, base_ring=RDF).factorized(),
    ]


def all_kinds():
    """Return an object of every kind that a user can store."""
    S, J = B(12, BEAM).det_sequence(), package.PeriodicOperator
    own = [B.from_blocks, B.from_matrix, B.bandwidths, B.with_entries, J.green, J.truncate]
    terms = [type(S), type(S).zeros, type(S).linear_recurrence]
    terms += [package.DeterminantSequence.closed_form, package.DeterminantSequence.zeros]
    methods = [getattr(T, name) for name in METHODS.split()]
    return [*stored_kinds(), *own, *terms, *methods, *plain_kinds()]


if __name__ == "__main__":
    save(all_kinds(), str(DATA / "kinds-2.sobj"))
    (DATA / "kinds-2.pickle").write_bytes(pickle.dumps(plain_kinds()))
