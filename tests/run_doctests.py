"""Run Sage's doctester on some files: run_doctests.py FILE..."""

import sys

import session  # noqa: F401

from sage.doctest.control import DocTestController, DocTestDefaults  # isort: skip

if __name__ == "__main__":
    options = DocTestDefaults(
        environment="session",
        force_lib=True,
        show_skipped=True,
        random_seed=0,
        nthreads=2,
        warn_long=0,
        stats_path=sys.argv[1],
        hide="",
        probe="",
    )
    sys.exit(DocTestController(options, sys.argv[2:]).run())
