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


# Eigenvalues and eigenvectors in floats
# --------------------------------------


# Chains without end, and pictures
# --------------------------------
