"""The entries, as Sage's matrices list them and in the forms of Sage, NumPy and SciPy."""

import builtins
from operator import itemgetter
from typing import Any

import numpy as np
import scipy

from ...evaluation.layouts import filled_offsets
from ...limits import SPARSE_COST, require, require_items
from ...numeric import exchange
from ...numeric.arrays import Array, unmasked
from ...numeric.exchange import chosen_type, coordinate_arrays
from ...rings.structure import Ring, Scalar, is_surely_zero
from ..base import StructuredMatrix
from ..inputs import arguments
from ..sage_matrices import NO_COPY, from_rows, sage_vector, sparse_rows

_CHEAPER = "T[i, j] gives one entry"


class EntryMethods(StructuredMatrix):
    """The matrix written out, and as an operator on arrays."""

    def rows(self, copy: bool = True) -> builtins.list[Any]:
        """
        Return the rows as vectors.

        COST: O(n²).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, [1, 2], 3, 4)
            sage: T.rows(), T.rows() == T.matrix().rows()
            ([(1, 3, 0), (4, 2, 3), (0, 4, 1)], True)
        """
        arguments.flag(copy, "copy")
        return self.matrix().rows()

    def columns(self, copy: bool = True) -> builtins.list[Any]:
        """
        Return the columns as vectors.

        COST: O(n²).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, [1, 2], 3, 4)
            sage: T.columns(), T.columns() == T.matrix().columns()
            ([(1, 4, 0), (3, 2, 4), (0, 3, 1)], True)
        """
        return self.transpose().rows(copy)

    def list(self) -> builtins.list[Scalar]:
        """
        Return all entries, row after row.

        COST: O(n²).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(2, [1, 2], 3, 4)
            sage: T.list(), T.matrix().list()
            ([1, 3, 4, 2], [1, 3, 4, 2])
        """
        return self.matrix().list()

    def dict(self, copy: bool = True) -> builtins.dict[tuple[int, int], Scalar]:
        """
        Return the entries that are not known to be zero, by position, in O(n).

        COST: O(n).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(2, [1, 0], 3, 4)
            sage: T.dict(), T.dict() == T.matrix().dict()
            ({(0, 0): 1, (0, 1): 3, (1, 0): 4}, True)
        """
        arguments.flag(copy, "copy")
        layout, offsets = self._layout, filled_offsets(self._layout)
        require_items(SPARSE_COST * len(offsets) * layout.n, "the entries", _CHEAPER)
        entries = (
            ((i, j), row[j]) for i, row in enumerate(layout.rows(offsets)) for j in sorted(row)
        )
        if not any(map(is_surely_zero, layout.stored())):
            return dict(entries)
        return {position: x for position, x in entries if not is_surely_zero(x)}

    def nonzero_positions(
        self, copy: bool = True, column_order: bool = False
    ) -> builtins.list[tuple[int, int]]:
        """
        Return the positions of :meth:`dict`, sorted by row or with ``column_order`` by column.

        COST: O(n).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 0, 1).cyclic()
            sage: T.nonzero_positions() == T.matrix().nonzero_positions()
            True
        """
        by_column = arguments.flag(column_order, "column_order")
        return sorted(self.dict(copy), key=itemgetter(1) if by_column else None)

    def matrix(self, sparse: bool = False) -> Any:
        """
        Return the same matrix as one of Sage's own. ``matrix(T)`` does too.

        COST: O(n²).

        NEEDS: any ring.

        INPUT:

        - ``sparse`` -- boolean (default: ``False``)

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, [1, 2], 3, 4)
            sage: T.matrix() == matrix([[1, 3, 0], [4, 2, 3], [0, 4, 1]]) == matrix(T)
            True
            sage: T.matrix(sparse=True).parent()
            Full MatrixSpace of 3 by 3 sparse matrices over Integer Ring
            sage: TridiagonalKToeplitz(10^7, 2, -1).matrix()
            Traceback (most recent call last):
            ...
            SizeLimitError: the dense matrix would take about 800 TB, past the size limit...
        """
        n = self._layout.n
        if sparse := arguments.flag(sparse, "sparse"):
            require_items(3 * SPARSE_COST * n, "the sparse matrix", NO_COPY)
        else:
            require(8 * n * n, "the dense matrix", NO_COPY)
        return from_rows(self.base_ring(), sparse_rows(self._layout), sparse)

    def _matrix_(self, ring: Ring | None = None) -> Any:
        return (self if ring is None else self.change_ring(ring)).matrix()

    def _vector_(self, ring: Ring | None = None) -> Any:
        """Return all entries, row after row, as Sage does for a matrix."""
        return sage_vector(ring or self.base_ring(), self.matrix().list())

    def numpy(self, dtype: Any = None, copy: bool | None = True) -> Array:
        """
        Return the matrix as a NumPy array. ``numpy.asarray(T)`` does too.

        COST: O(n²).

        NEEDS: any ring.

        Integers and residues become ``int64``, other numbers doubles, and anything else objects.

        INPUT:

        - ``dtype`` -- (optional) the array's type, which must hold the entries but for rounding
        - ``copy`` -- must not be ``False``, since there is no array to share

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 2, -1, base_ring=RDF)
            sage: T.numpy()
            array([[ 2., -1.,  0.],
                   [-1.,  2., -1.],
                   [ 0., -1.,  2.]])
            sage: bool((T.numpy() == T.matrix().numpy()).all())
            True
        """
        if copy is not None and not arguments.flag(copy, "copy"):
            raise ValueError("a structured matrix holds no array that could be shared")
        n = self._layout.n
        require(8 * n * n, "the array", NO_COPY)
        rows, columns, values = coordinate_arrays(self._layout, dtype)
        result = np.zeros((n, n), values.dtype)
        result[rows, columns] = values
        return result

    #: A NumPy scalar on the left then acts as any other, and not entry by entry.
    __array_priority__ = 100

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return self.numpy(dtype, copy)

    def scipy_sparse(self, dtype: Any = None) -> Any:
        """
        Return the matrix as a SciPy sparse array in CSR format.

        COST: O(n).

        NEEDS: numbers or residues.

        INPUT:

        - ``dtype`` -- (optional) the type of the entries, as in :meth:`numpy`

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, [1, 2], 3, 4, base_ring=RDF)
            sage: matrix(T.scipy_sparse().toarray()) == T.matrix()
            True
            sage: TridiagonalKToeplitz(10^5, 2, -1).scipy_sparse().nnz
            299998
        """
        n = self._layout.n
        require_items(n, "the sparse array", NO_COPY)
        if (dtype := chosen_type(self._layout.pruned(), dtype)).kind == "O":
            raise TypeError(
                f"SciPy needs machine numbers, and these entries of {self.base_ring()} are not"
            )
        rows, columns, values = coordinate_arrays(self._layout, dtype)
        result = scipy.sparse.csr_array((values, (rows, columns)), shape=(n, n))
        result.eliminate_zeros()
        return result

    def dense_matrix(self) -> Any:
        """
        Return :meth:`matrix`.

        COST: O(n²).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 2, -1)
            sage: T.dense_matrix() == T, T.dense_matrix().is_dense()
            (True, True)
        """
        return self.matrix()

    def sparse_matrix(self) -> Any:
        """
        Return :meth:`matrix` as a sparse one.

        COST: O(n).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 2, -1)
            sage: T.sparse_matrix() == T, T.sparse_matrix().is_sparse()
            (True, True)
        """
        return self.matrix(sparse=True)

    def plot(self, *arguments: Any, **options: Any) -> Any:
        """
        Return Sage's picture of the entries. ``plot(T)`` does too.

        COST: O(n²).

        NEEDS: numbers or residues.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: from sage.plot.plot import plot  # needs sage.plot
            sage: plot(TridiagonalKToeplitz(9, [1, 2], 3))  # needs sage.plot
            Graphics object consisting of 1 graphics primitive
        """
        return self.matrix().plot(*arguments, **options)

    # What Sage asks of an object that goes to another program.

    def __pari__(self) -> Any:
        return self.matrix().__pari__()

    def _libgap_(self) -> Any:
        return self.matrix()._libgap_()

    def _gap_init_(self) -> Any:
        return self.matrix()._gap_init_()

    def _maxima_init_(self) -> Any:
        return self.matrix()._maxima_init_()

    def _sympy_(self) -> Any:
        dense = self.matrix()
        dense.set_immutable()
        return dense._sympy_()

    def _sage_input_(self, builder: Any, coerced: Any) -> Any:
        return builder(self.matrix())

    @property
    def shape(self) -> tuple[int, int]:
        """
        The numbers of rows and of columns, under NumPy's name.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(7, 2, -1)
            sage: T.shape, T.matrix().numpy().shape
            ((7, 7), (7, 7))
        """
        return self._layout.n, self._layout.n

    @property
    def ndim(self) -> int:
        """The number of dimensions, 2, which SciPy asks of whatever has a :attr:`shape`."""
        return 2

    @property
    def dtype(self) -> Any:
        """
        NumPy's type for the entries: ``int64``, ``float64``, ``complex128`` or ``object``.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(7, 1/2, -1)
            sage: T.dtype, T.numpy().dtype
            (dtype('float64'), dtype('float64'))
        """
        return exchange.dtype(self._layout)

    def matvec(self, u: Any) -> Array:
        """
        Return ``T @ u`` as an array, in O(n) operations for each column.

        COST: O(n).

        NEEDS: any ring.

        With ``shape``, ``dtype`` and :meth:`rmatvec`, this makes SciPy take the matrix for a linear
        operator. Integers stay exact: they are reduced modulo ``N``, and past 64 bits they are
        Python's own.

        INPUT:

        - ``u`` -- an array of one or many columns

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: import numpy as np
            sage: T = TridiagonalKToeplitz(3, 10^10, 1)
            sage: T.matvec(np.full(3, 10^10)).tolist()
            [100000000010000000000, 100000000020000000000, 100000000010000000000]
            sage: T.matrix() * vector([10^10] * 3)
            (100000000010000000000, 100000000020000000000, 100000000010000000000)
            sage: from scipy.sparse.linalg import cg
            sage: x, failed = cg(TridiagonalKToeplitz(10^5, 4, -1), np.ones(10^5))
            sage: round(float(x[500]), 3), failed
            (0.5, 0)
        """
        return exchange.product(self._layout, u)

    def rmatvec(self, u: Any) -> Array:
        """
        Return the conjugate transpose times an array, as :meth:`matvec` does for the matrix.

        COST: O(n).

        NEEDS: any ring.

        INPUT:

        - ``u`` -- an array of one or many columns

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 1, CDF(0, 2), 0)
            sage: T.rmatvec([1, 1, 1]).tolist() == list(T.matrix().H * vector([1, 1, 1]))
            True
        """
        if self.dtype.kind != "c":
            return exchange.product(self._layout, u, True)
        return exchange.product(self._layout, unmasked(u, "the array").conj(), True).conj()
