"""Programs written against a release, and the files that it stored, keep working."""

import inspect
import json
import pickle
from pathlib import Path
from pkgutil import resolve_name

import pytest
from released import DATA, member, parameters, public_objects, stored_kinds
from released_2 import all_kinds, plain_kinds
from session import load

SIGNATURES = json.loads((DATA / "signatures-7b3c135.json").read_text())
DOTTED_NAMES = [
    "formulas.paper.algorithms.d3_several",
    "formulas.paper.continuants.monomial",
    "formulas.powering.Powering.matrix_power",
    "matrices.compact.CompactCharpoly",
    "matrices.factorization.FactorizedMatrix",
    "matrices.sequences.sizes.SizeSet",
]


@pytest.mark.parametrize("kind", public_objects())
def test_released_calls_still_bind(kind):
    """Each parameter keeps its name, place and default, and each new one is optional."""
    thing = public_objects()[kind]
    pinned = {
        key.split(".")[1]: old for key, old in SIGNATURES.items() if key.split(".")[0] == kind
    }
    assert pinned
    for name, old in pinned.items():
        found = member(thing, name)
        if old is None:
            continue
        new = parameters(found)
        required = [p[0] for p in old if p[2] is None]  # These may have become optional.
        new = [[*p[:2], None] if p[0] in required else p for p in new]
        positional = [p for p in old if p[1] == "POSITIONAL_OR_KEYWORD"]
        assert new[: len(positional)] == positional, name
        assert all(p in new for p in old), name
        assert all(p[2] or p[1].startswith("VAR") for p in new if p not in old), name


@pytest.mark.parametrize("name", DOTTED_NAMES)
def test_the_manuals_dotted_names_import(name):
    assert callable(resolve_name(f"sage_ktoeplitz.{name}"))


FILES = {
    "kinds-1.sobj": (stored_kinds, load),
    "kinds-2.sobj": (all_kinds, load),
    "kinds-2.pickle": (plain_kinds, lambda path: pickle.loads(Path(path).read_bytes())),
}


@pytest.mark.parametrize("name", FILES)
def test_every_kind_of_stored_object_opens(name):
    kinds, read = FILES[name]
    for old, new in zip(read(str(DATA / name)), kinds(), strict=True):
        if inspect.ismethod(new):
            assert old() == new()
        elif inspect.isclass(new) or inspect.isfunction(new):
            assert old is new or issubclass(new, old)
        elif hasattr(new, "solve"):
            assert old.solve([3, 3, 2]).tolist() == [1, 1, 1]
        else:
            assert type(old) is type(new) and repr(old) == repr(new) and old == new
