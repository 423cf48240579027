"""The names of a Sage session with this package loaded, on SageMath and on passagemath alike."""

from importlib import import_module
from importlib.util import find_spec

import sage_ktoeplitz

MODULAR = find_spec("sage.all__sagemath_modules") is not None
_PARTS = ("repl", "modules", "flint", "pari", "singular", "symbolics", "plot")

for _name in [f"sage.all__sagemath_{part}" for part in _PARTS] if MODULAR else ["sage.all"]:
    if find_spec(_name):
        globals().update({k: v for k, v in vars(import_module(_name)).items() if k[0] != "_"})
globals().update({name: getattr(sage_ktoeplitz, name) for name in sage_ktoeplitz.__all__})
