"""Eigenvalues and eigenvectors of real and complex matrices."""
