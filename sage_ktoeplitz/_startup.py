"""Start Sage, whose modules cannot be imported in just any order."""

from importlib import import_module
from importlib.util import find_spec


def start_sage() -> None:
    """Import passagemath's top module if there is one, else SageMath's."""
    if find_spec("sage") is None:
        raise ImportError(
            "sage_ktoeplitz needs Sage. Install it with SageMath's own Python or, where there is "
            "no SageMath, with its extra: pip install '.[passagemath]'"
        )
    modular = "sage.all__sagemath_modules"
    import_module(modular if find_spec(modular) else "sage.all")


start_sage()
