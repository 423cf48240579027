"""Spectra of matrices of real and complex numbers: counting, locating, eigenvectors and plots."""
