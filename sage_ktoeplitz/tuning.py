"""
Every crossover: a number that chooses the quicker of two ways to the same answer.

Each names the row of ``make bench`` that justifies it. None decides whether an answer is right, so
a test may set any of them to force a way; they are read at each call, as ``tuning.NAME``. The
constants of proofs stay with their proofs.
"""

# Lists and arrays
# ----------------

#: Past this length, doubles stay in an array, each integer is converted once, and a diagonal block
#: is told by its periods and not its entries. Rows "the constructor, no period" and
#: "diagonal_blocks, no period".
LONG_LIST = 32
#: Long arrays are worked through so many rows at a time, so that temporaries stay in the cache.
#: Rows "solve_right(array)" and "inverse".
CACHED_ROWS = 2**14
#: What a call of NumPy costs, in operations on an entry. Row "eigenvalues, period 21".
NUMPY_CALL = 500


# Exact arithmetic in each ring
# -----------------------------

#: Up to this many rows are taken one by one: with no power, no cover, no residues and no joins.
#: Row "small determinants, ZZ[t]".
PLAIN_ROWS = 16
#: A product tree multiplies at most this many rows one by one. Row "det, ZZ, no period".
TREE_LEAF = 32
#: From this index on, FLINT's power and the ladders with fewer products repay their setting up.
#: Rows "det, GF(1000003)", "det, ZZ" and "det, GF(2^64)".
LONG_INDEX = 64
#: FLINT multiplies integers of these numbers of bits faster than GMP. Row "det, ZZ".
FLINT_BITS = range(2**21, 2**24)
#: At period k, the differential equation beats doubling from this many times k + 2 rows.
#: Row "charpoly, ZZ".
EQUATION_ROWS = 500
#: Sums over a basis go step by step while that multiplies fewer pairs of terms than this many
#: squarings would. Row "det, characters of B3".
DOUBLING_SQUARES = 4
#: From this length on, arrays of residues repay NumPy's cost for each call.
#: Row "solve_right, GF(1000003)".
ARRAY_LENGTH = 600
#: A polynomial in one variable is dense if one in so many of its coefficients is nonzero.
#: Row "charpoly, ZZ[t]".
DENSE_GAP = 8
#: Up to this rank, an algebra repays the making of its multiplication table.
#: Row "charpoly, ZZ[C3]".
TABLE_RANK = 24
#: Algebraic numbers go into one number field for at least so many products of them, and if it has
#: at most this degree. Row "charpoly, AA".
ALGEBRAIC_PRODUCTS, ALGEBRAIC_DEGREE = 256, 32
#: From this length on, polynomials over p-adic numbers are multiplied in a cover.
#: Row "charpoly, Zp(7)".
TRACKED_LENGTH = 24
#: Denominators are cleared if their common multiple is at most this many times the largest in size.
#: Row "charpoly, QQ(t)".
COMMON_DENOMINATOR = 12
#: Up to this size, a factor common to the entries costs less than the search for it.
#: Row "inverse_entry, a common factor".
FACTOR_ROWS = 500
#: With minors of this many bytes, a guess at a small solution costs little beside the plain way.
#: Row "solve_right, QQ, small solution".
GUESS_BYTES = 2**8
#: From this many columns on, whole rows of a matrix are eliminated at once.
#: Row "solve_right, GF(1000003), many columns".
MANY_COLUMNS = 8
#: Up to this many diagonals, they are eliminated entry by entry.
#: Row "banded solve, singular, 41 diagonals".
ELIMINATED_DIAGONALS = 33


# Exact bands, ranks, normal forms and powers
# -------------------------------------------

#: Up to this width the expansion of a determinant has at most six states, and beats all else where
#: entries grow. Row "banded det, cyclic, polynomials".
NARROW_WIDTH = 4
#: A walk of so many operations is not worth replacing where entries grow. An operation on fractions
#: costs so many in their ring. Up to so many bits an integer determinant is put together from
#: residues. Rows "banded det, three variables" and "banded det, singular blocks of size 8" and
#: "banded det, 13 diagonals, no period".
SHORT_WALK, FRACTION_COST, RESIDUE_BITS = 200_000, 30, 2**17
#: Up to this exponent, squaring a compiled integer matrix beats its characteristic polynomial.
#: Row "banded det, spanning trees of the 8 x 100 grid".
COMPANION_SQUARING_EXPONENT = 256
#: Past this width, elimination in machine words beats the companion.
#: Row "banded det, a grid 60 wide".
COMPANION_WIDTH = 80
#: Up to this size, Sage's algebraic numbers stay unevaluated in a band. Row "banded det, radicals".
LAZY_ALGEBRAIC_ROWS = 50
#: Up to this many operations a row, subsets beat elimination with fractions. Row "banded solve".
SWEEP_ROW_OPERATIONS = 400
#: Up to so many entries in a band, a positive nullity in characteristic 0 comes from fractions, and
#: past them from a random prime. Row "banded rank, cyclic beam".
EXACT_RANK_ENTRIES = 200
#: Up to so many rows, a minimal polynomial is first sought in the characteristic one.
#: Row "banded minpoly, gaps in the outer diagonals".
MINPOLY_WHOLE_ROWS = 2**9
#: Up to so many rows, a Smith form over polynomials in characteristic 0 comes from the determinant.
#: Past them Euclid's algorithm is tried first, up to so many bytes.
#: Row "banded minpoly, cyclic beam".
SMITH_MINOR_ROWS, SMITH_SWOLLEN_BYTES = 2**12, 2**19
#: Past so many rows a kernel's dimension is found first, and a rational kernel is sought modulo a
#: prime. Row "banded kernel, a long queue".
LONG_KERNEL_ROWS = 2**12
#: Setting up polynomials, or a dense matrix, takes as long as so many steps of a walk.
#: Row "banded power_entry, blocks of size 10".
SQUARING_SETUP = 2**14
#: Sage's compiled products beat a walk once the power fills this part of a row. Row "power, e = 2".
FILLED_ROW = 8
#: A circulant's power with so many diagonals is applied as a polynomial, and a narrower one step by
#: step. Row "power_times, a circulant".
CIRCULANT_DIAGONALS = 2**7


# Sequences and formulas
# ----------------------

#: Up to this many diagonals on either side, a Pfaffian by matchings beats elimination.
#: Row "banded Pfaffian, 25 diagonals".
PFAFFIAN_MATCHING_WIDTH = 4
#: Up to this size an entry of a band's pseudoinverse comes sooner from its whole column, where the
#: ring is infinite. Row "banded pseudoinverse_entry, a short queue".
PSEUDOINVERSE_ROWS = 100
#: Sage isolates the roots of some factors in a few seconds while the cubes of their degrees sum to
#: at most this. Its order, which hangs on its rounding, is worth that: a dense matrix has it too.
#: Row "exact eigenvalues".
SAGE_ROOTS_WORK = 10**6
#: Up to this many times the degree, all coefficients of a series cost less than a power of the
#: variable. Row "power_entry, e = 4000".
NEAR_DEGREES = 4
#: Up to this size, the exact series of a wide band of floats come sooner than those in balls.
#: Row "charpoly_coefficients(3), 9 diagonals".
EXACT_SERIES_BYTES = 2**22
#: One determinant alone costs about as much as this many steps of the recurrence. Row "S[:n]".
STEPS_PER_TERM = 16
#: Reading a period of this many steps is quicker than solving it. Row "S.zeros(), a short period".
SHORT_PERIOD = 2**9


# Values, solutions and inverses in floats
# ----------------------------------------

#: Below this many rows or different entries, balls cost less than the hundreds of calls of NumPy
#: that bound the errors in arrays. Row "inverse_column, a few rows".
FEW_BALLS = 24
#: Up to this size, a chain's determinant is quicker in exact integers than in balls.
#: Row "det of small matrices in a loop".
ROWS_IN_INTEGERS = 48
#: A different entry costs balls as much as this many rows cost arrays. Row "slogdet, no period".
ROWS_A_BALL = 64
#: Up to this many off-diagonals, a singular band's cofactor is quicker in balls than exactly.
#: Row "banded adjugate_entry, singular".
COFACTORS_IN_BALLS_WIDTH = 4
#: Up to this size, exact coefficients come sooner than a bound that would refuse them.
#: Row "charpoly, a few rows".
FEW_COEFFICIENTS = 200
#: Up to this size, an exact value is computed in full, and not as an expansion.
#: Row "slogdet, a long decay".
PLAIN_BYTES = 2**17
#: Up to this many bits, balls cost less than an expansion of many different entries.
#: Row "slogdet, a long period after a decay".
BITS_BEFORE_EXPANDING = 2**13
#: From this many periods on, an exact value past this size is first tried as an expansion. That
#: takes milliseconds, and the plain way a second or more. Row "det, ZZ, a small value".
PERIODS_EXPANDED, BYTES_EXPANDED = 2**14, 2**23
#: Up to this size or index, an exact number is as cheap as its residues, or as the search for a
#: shorter recurrence. Row "is_invertible, QQ".
EXACT_NUMBER_ROWS = 500
#: From this many sites on, equal stretches of a band share their entries of the inverse.
#: Row "banded inverse_diagonal, two ulps".
SITES_COMPARED = 48
#: A run of fewer periods than this is walked, and not powered.
#: Row "green, 2000 energies, a few periods".
GREEN_PERIODS_WALKED = 8
#: Up to this many energies, a pass along an open chain for each beats a loop through its sites for
#: all. So it does round a cycle with this many rows for each. Rows "green, one energy, diagonal"
#: and "green, one energy, diagonal, cyclic".
GREEN_ENERGIES_BY_LAPACK, GREEN_ROWS_AN_ENERGY = 62, 128


# Counts, singular values and the exponential
# -------------------------------------------

#: Powering costs as much for each distinct site as the pivots of this many rows in doubles, and of
#: this many in balls. Rows "eigenvalue_count, no period" and "eigenvalue, 200 bits, no period".
DOUBLE_PIVOTS, BALL_PIVOTS = 500, 16
#: Below this size, arrays of doubles cost a count more than they save.
#: Row "is_positive_semidefinite, QQ".
LEAST_PIVOTS = 32
#: LAPACK's eigenvalue of a band starts the search, while the size squared times the width is below
#: this many times the products of one count. Row "banded eigh, one vector".
REDUCTION_STEPS = 2**11
#: Up to this many rows for each diagonal, all singular values come from the dense matrix.
#: Row "singular_values, a few rows".
DENSE_SINGULAR_ROWS = 40
#: So they do up to this size, if the rows differ by many orders.
#: Row "singular_values, graded rows".
GRADED_SINGULAR_ROWS = 4000
#: Up to this many singular values that LAPACK leaves in doubt are tried by inverse iteration before
#: they are counted. Row "singular_values, one far below the rest".
ITERATED_VALUES = 16
#: Up to this many rows for each distinct site and each bit of the size, an extreme singular value
#: comes sooner from factorizations in doubles than from counts.
#: Row "pseudospectrum, skin effect, 400 points".
FACTORED_ROWS = 3000
#: A dense product of doubles does this many multiplications in the time that a sparse one takes for
#: one. Row "exp_times, beside a wall".
DENSE_PRODUCT_GAIN = 16


# Eigenvalues and eigenvectors in floats
# --------------------------------------

#: LAPACK finds a whole real spectrum in the time that bisection takes for one eigenvalue in this
#: many. Row "eigvalsh, selected, no period".
BISECTION_COST = 20
#: Exact counts cost as much for each distinct site as LAPACK's bisection does for this many.
#: Row "eigvalsh, selected, period 3".
COUNT_COST = 2000
#: The sweep beats LAPACK when each distinct site stands for this many. Past the second number as a
#: period it takes ten times as many, as bands get too narrow. Rows "eigenvalues, period 21" and
#: "eigvalsh, period 100".
SWEEP_REPEATS, SWEEP_PERIOD = 40, 64
#: With this many columns or more, NumPy's loop over the rows gives pivots sooner than LAPACK.
#: Row "eigh, no period".
PIVOT_COLUMNS = 100
#: Aberth's iteration takes about this many determinants for each root, which decides between it and
#: LAPACK's Hermitian band routine. Row "eigvalsh against a mass matrix, period 3".
ABERTH_COST = 40
#: Transfer matrices up to this size are multiplied along the points, and larger ones by a call of
#: BLAS for each. Row "complex eigenvalues, gain and loss".
SMALL_TRANSFER = 4
#: With no short period, Aberth's iteration starts from LAPACK's dense eigenvalues up to this size.
#: A definite pair is reduced as a dense one up to the second.
#: Rows "complex eigenvectors_right, no period" and "eigenvalues against a mass matrix, no period".
DENSE_START, DENSE_DEFINITE_START = 200, 2000
#: Determinants in balls mend the doubtful roots sooner than the exact polynomial does, while those
#: roots times the distinct sites are below about ``n^2`` over this.
#: Row "complex eigenvalues, exceptional point".
POLYNOMIAL_COST = 100
#: LAPACK finds all vectors of a Hermitian problem in the time of inverse iteration for ``n / 8``
#: and ``n^2`` over this many. Row "eigh, ring with an impurity".
DENSE_SHARE = 5000
#: A Hermitian chain of more different blocks than this gives its vectors sooner as a whole.
#: Row "eigh, small blocks".
MANY_BLOCKS = 16


# Chains without end, and pictures
# --------------------------------

#: Up to this many energies are quicker in balls than in discs. Row "winding number".
FEW_ENERGIES = 4
#: Up to a period and this many changed rows, a polynomial's roots find bound states quicker than
#: counts do. Row "bound states, impurity at row n".
SHORT_HEAD = 32
#: Past this many rows that no period shortens, a picture takes counts and not all eigenvalues.
#: Row "plot_spectrum, no period".
MOST_DRAWN_ROWS = 12000
