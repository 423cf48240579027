"""Exact counts of the eigenvalues below a number, and one eigenvalue found from them."""
