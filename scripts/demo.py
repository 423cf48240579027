"""The example of Brox and Albuquerque over Z/60, and two matrices too large to write down."""

from sage_ktoeplitz import TridiagonalKToeplitz

# isort: split
from sage.rings.finite_rings.integer_mod_ring import Zmod

T = TridiagonalKToeplitz(19, [1, 2, 3], [1, -1, 1], [12, 7, 1], base_ring=Zmod(60))
print("T, modulo 60:", T, sep="\n")
print("det, inverse entry [4, 10], eigenvalues:", end=" ")
print((T.det(), T.inverse_entry(4, 10), len(T.eigenvalues())))
print("charpoly agrees with Sage's dense matrix:", T.charpoly() == T.matrix().charpoly())
print("tridiag(-1, 2, -1):")
print("  det at n = 10^100 is n + 1:", TridiagonalKToeplitz(10**100, 2, -1).det() == 10**100 + 1)
print("  lowest eigenvalue at n = 10^18:", TridiagonalKToeplitz(10**18, 2, -1).eigenvalue(0))
