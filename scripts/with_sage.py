"""
Run Python with Sage: ``with_sage.py [--need MODULE]... ARGUMENTS...``

The Sage is the one that the variable SAGE names, else a ``sage`` on the PATH, else this Python's
own, else passagemath in ``.venv``, which is made on first use. ``SAGE=passagemath`` insists on the
last. A needed module that is missing goes into ``.tools``, never into the user's SageMath.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def output(*command: str, **options: object) -> str:
    """Return the last line that a command prints."""
    done = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options)
    return done.stdout.strip().splitlines()[-1]


def passagemath() -> str:
    """Return the Python of the local environment, installing it if it is absent or outdated."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("passagemath needs Python 3.11 or later: try make PYTHON=python3.11")
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    packages = project["optional-dependencies"]["passagemath"]
    python, stamp = ROOT / ".venv/bin/python", ROOT / ".venv/installed.txt"
    if not (python.exists() and stamp.exists() and stamp.read_text().split() == packages):
        print("Installing passagemath into .venv (about 2.5 GB, a few minutes).", flush=True)
        subprocess.run([sys.executable, "-m", "venv", str(ROOT / ".venv")], check=True)
        subprocess.run([str(python), "-m", "pip", "install", "-q", *packages], check=True)
        stamp.write_text("\n".join(packages))
    return str(python)


def sage_python() -> str:
    """Return the Python that has Sage."""
    wanted = os.environ.get("SAGE")
    if wanted == "passagemath":
        return passagemath()
    if sage := shutil.which(wanted or "sage"):
        path = os.pathsep.join([str(Path(sage).parent), os.environ["PATH"]])
        code = "import sys; print(sys.executable)"
        return output(sage, "-c", code, env={**os.environ, "PATH": path})
    if wanted:
        sys.exit(f"SAGE={wanted} is not a program")
    return sys.executable if find_spec("sage") else passagemath()


def main(arguments: list[str]) -> None:
    """Replace this process by Sage's Python."""
    python = sage_python()
    tools = ROOT / ".tools" / hashlib.sha256(python.encode()).hexdigest()[:12]
    paths = [str(ROOT), str(tools), *filter(None, [os.environ.get("PYTHONPATH")])]
    os.environ["PYTHONPATH"] = os.pathsep.join(paths)
    os.environ["PATH"] = os.pathsep.join([str(Path(python).parent), os.environ["PATH"]])
    while arguments[:1] == ["--need"]:
        _, module, *arguments = arguments
        if subprocess.run([python, "-c", f"import {module}"], capture_output=True).returncode:
            install = [python, "-m", "pip", "install", "-q", "--upgrade", "--target", str(tools)]
            subprocess.run([*install, module], check=True)
    os.execv(python, [python, *arguments])


if __name__ == "__main__":
    main(sys.argv[1:])
