"""Users' real problems, from data/cases.toml."""

import tomllib
from pathlib import Path

import pytest
import session

CASES = tomllib.loads((Path(__file__).parent / "data/cases.toml").read_text())["case"]


@pytest.mark.parametrize("case", CASES, ids=[f"{case['group']}-{case['id']}" for case in CASES])
def test_case(case):
    assert "assert" in case["code"]
    exec(compile(case["code"], case["id"], "exec"), dict(vars(session)))
