"""
Every crossover: a number that chooses the quicker of two ways to the same answer.

Each names the row of ``make bench`` that justifies it. None decides whether an answer is right, so
a test may set any of them to force a way; they are read at each call, as ``tuning.NAME``. The
constants of proofs stay with their proofs.
"""

# Reading and storing matrices
# ----------------------------


# Exact arithmetic in each ring
# -----------------------------


# Exact bands, ranks, normal forms and powers
# -------------------------------------------

#: Up to so many rows, a Smith form over polynomials in characteristic 0 comes from the determinant.
#: Past them Euclid's algorithm is tried first, up to so many bytes ("minpoly of a cyclic band").
SMITH_MINOR_ROWS, SMITH_SWOLLEN_BYTES = 2**12, 2**19
#: Up to so many rows, a minimal polynomial is first sought in the characteristic one (same row).
MINPOLY_WHOLE_ROWS = 2**9

#: Up to this width the expansion of a determinant has at most six states, and beats all else where
#: entries grow ("det, five diagonals").
NARROW_WIDTH = 4

#: A circulant's power with so many diagonals is applied as a polynomial, and a narrower one step by
#: step ("power_times of a circulant").
CIRCULANT_DIAGONALS = 2**7


# Sequences and formulas
# ----------------------


# Values, solutions and inverses in floats
# ----------------------------------------


# Counts, singular values and the exponential
# -------------------------------------------

#: Up to this exponent, or the square of the size, doubles multiply a vector by a power one product
#: at a time. Row "power_times in doubles".
REPEATED_PRODUCTS = 2**12
#: Up to this size, an entry of the exponential at a long time may come from the whole matrix in
#: balls. Row "exp_entry, t = 10^12".
SQUARED_BALL_ROWS = 256
#: A dense product of doubles does this many multiplications in the time that a sparse one takes
#: for one. Row "exp_times, beside a wall".
DENSE_PRODUCT_GAIN = 16


# Eigenvalues and eigenvectors in floats
# --------------------------------------


# Chains without end, and pictures
# --------------------------------
