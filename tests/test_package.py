"""The layers import one way, and the package installs and runs outside its checkout."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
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


def test_an_installed_copy_runs_the_demo(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(ROOT / "sage_ktoeplitz", source / "sage_ktoeplitz")
    for name in ("setup.py", "pyproject.toml", "README.md", "scripts/demo.py"):
        shutil.copy(ROOT / name, tmp_path if name.endswith("demo.py") else source)
    install = [sys.executable, "-m", "pip", "install", "-q", "--target", tmp_path / "site", source]
    subprocess.run(install, check=True, capture_output=True)
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run(
        [sys.executable, "demo.py"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert "(49, 34, 44)" in done.stdout and done.stdout.count("True") == 2, done.stderr
