"""Every example in the docstrings, the manual and the README, run by Sage's doctester."""

import inspect
import os
import re
import subprocess
import sys
from pathlib import Path
from textwrap import indent

import pytest

import sage_ktoeplitz
from sage_ktoeplitz.matrices.compact import CompactCharpoly

TESTS = Path(__file__).parent
ROOT = TESTS.parent
SOURCES = [*ROOT.glob("sage_ktoeplitz/**/*.py"), *ROOT.glob("doc/*.rst")]


def doctest(files, folder):
    command = [sys.executable, TESTS / "run_doctests.py", folder / "stats.json", *files]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder, env=environment)
    return done.returncode, done.stdout + done.stderr


def test_all_examples_run_and_pass(tmp_path):
    readme = tmp_path / "readme.rst"
    text = re.sub(r"```.*", "", (ROOT / "README.md").read_text())
    readme.write_text("::\n\n" + indent(text, "    "))
    files = [path for path in [*SOURCES, readme] if "sage: " in path.read_text()]
    status, report = doctest(files, tmp_path)
    assert status == 0, report
    written = sum(len(re.findall(r"^ *sage: ", path.read_text(), re.M)) for path in files)
    assert sum(map(int, re.findall(r"\[(\d+) tests?,", report))) == written, report
    assert not re.search(r"[1-9]\d* .*not run", report), report


def test_a_wrong_example_fails(tmp_path):
    wrong = tmp_path / "wrong.rst"
    wrong.write_text("::\n\n    sage: TridiagonalKToeplitz(3, 2, -1).det()\n    5\n")
    status, report = doctest([wrong], tmp_path)
    assert status != 0
    assert re.search(r"Got:\s+4", report), report


PUBLIC = [getattr(sage_ktoeplitz, name) for name in sage_ktoeplitz.__all__] + [CompactCharpoly]


@pytest.mark.parametrize("thing", PUBLIC, ids=lambda thing: thing.__name__)
def test_every_public_name_has_examples(thing):
    classes = [
        c for c in getattr(thing, "__mro__", ()) if c.__module__.startswith("sage_ktoeplitz")
    ]
    members = [getattr(c, name) for c in classes for name in vars(c) if name[0] != "_"]
    lacking = [
        m for m in [thing, *filter(inspect.isfunction, members)] if "sage: " not in m.__doc__
    ]
    assert not lacking
