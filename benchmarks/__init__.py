"""Ratios of a peer's CPU time to ours, measured in one run. Run them with ``make bench``."""

import sage_ktoeplitz  # noqa: F401  # Starts Sage.
