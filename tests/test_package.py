"""The layers import one way, and the package builds, upgrades and runs outside its checkout."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tarfile
from graphlib import TopologicalSorter
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest
from run_doctests import MODULAR

ROOT = Path(__file__).parent.parent
LAST_RELEASE = "8e67c6f"
LAYERS = [
    "workers",
    "compat",
    "limits",
    "tuning",
    "layout",
    "formulas",
    "rings",
    "evaluation",
    "exact",
    "numeric",
    "backends",
    "matrices",
]


SOURCES = [
    p
    for p in (ROOT / "sage_ktoeplitz").rglob("*.py")
    if not p.stem.startswith("_") or p.parent.name != "sage_ktoeplitz"
]


def test_imports_point_one_way():
    assert len(SOURCES) > 50
    for path in SOURCES:
        parts = path.relative_to(ROOT / "sage_ktoeplitz").with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                for name in [node.module] if node.module else [x.name for x in node.names]:
                    assert LAYERS.index(name.split(".")[0]) < LAYERS.index(parts[0]), path
            if isinstance(node, ast.Import | ast.ImportFrom) and parts[0] in ("layout", "formulas"):
                assert not any(word in ast.unparse(node) for word in ("sage", "numpy")), path


def test_no_module_imports_another_in_a_circle_or_inside_a_function():
    needs = {}
    for path in SOURCES:
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        tree = ast.parse(path.read_text())
        own = [x for x in ast.walk(tree) if isinstance(x, ast.ImportFrom) and x.level]
        typing_only = [y for x in tree.body if isinstance(x, ast.If) for y in x.body]
        assert all(x in tree.body or x in typing_only for x in own), path
        for node in (x for x in own if x in tree.body):
            module = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
            needs.setdefault(name, set()).update(
                [module], (f"{module}.{x.name}" for x in node.names)
            )
    assert len(list(TopologicalSorter(needs).static_order())) > len(SOURCES)


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.skipif(MODULAR, reason="passagemath lacks the rings of some rows, and leaves them out")
def test_every_crossover_is_read_and_names_benchmark_rows_that_exist():
    rows = {row.name for topic in import_module("benchmarks.rows").TOPICS.values() for row in topic}
    package = Path(__file__).parents[1] / "sage_ktoeplitz"
    source = "".join(path.read_text() for path in package.rglob("*.py"))
    text = (package / "tuning.py").read_text().replace("\n#:", "")
    crossovers = re.findall(r"(.*)\n([A-Z_, ]+) =", text)
    assert len(crossovers) == len(re.findall("^[A-Z_, ]+ =", text, re.M))
    for comment, names in crossovers:
        named = set(re.findall('"([^"]+)"', comment))
        assert named and named <= rows, names
        assert all(f"tuning.{name}" in source for name in names.split(", "))


def test_importing_the_package_leaves_scipy_and_dask_alone():
    code = "import sys, sage_ktoeplitz; print(*sys.modules)"
    loaded = run(sys.executable, "-c", code, cwd=ROOT).split()
    assert not {"scipy.linalg", "scipy.sparse", "scipy.special", "dask"} & set(loaded)


def test_the_source_archive_is_whole_and_its_wheel_upgrades_the_last_release(tmp_path):
    known = ["git", "cat-file", "-e", LAST_RELEASE]
    if not (ROOT / ".git").exists() or subprocess.run(known, cwd=ROOT).returncode:
        pytest.skip("this needs the history of a git checkout")
    old, new, dist, python = (tmp_path / x for x in ("old", "new", "dist", "env/bin/python"))
    run("git", "archive", "-o", tmp_path / "old.zip", LAST_RELEASE, cwd=ROOT)
    shutil.unpack_archive(tmp_path / "old.zip", old)
    tracked = set(run("git", "ls-files", cwd=ROOT).split()) - {".gitignore"}
    for name in tracked:
        (new / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, new / name)
    alone = {"env": {name: x for name, x in os.environ.items() if name != "PYTHONPATH"}}
    run(sys.executable, "-m", "venv", tmp_path / "env", **alone)
    pip = python, "-m", "pip", "install", "-q", "--no-compile"
    run(*pip, "build", "setuptools>=70.1", **alone)
    run(python, "-m", "build", "-n", "--wheel", "-o", dist, old, **alone)
    upgrade = *pip, "--upgrade", "--no-index", "--find-links", dist, "sage_ktoeplitz"
    run(*upgrade, **alone)
    (installed,) = tmp_path.glob("env/lib/python*/site-packages/sage_ktoeplitz")
    assert (installed / "_aliases.py").exists()

    run(
        python, "-m", "build", "-n", "-o", dist, new, **alone
    )  # The wheel is made from the archive.
    with tarfile.open(*dist.glob("*.tar.gz")) as archive:
        assert tracked <= {name.partition("/")[2] for name in archive.getnames()}
    run(*upgrade, **alone)
    assert (installed / "py.typed").exists() and not (installed / "_aliases.py").exists()
    (site := tmp_path / "site").mkdir()
    shutil.copytree(installed, site / "sage_ktoeplitz")
    shutil.copy(ROOT / "scripts/demo.py", site)
    printed = run(sys.executable, "demo.py", cwd=site, **alone)
    assert "(49, 34, 44)" in printed and printed.count("True") == 2
