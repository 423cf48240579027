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
