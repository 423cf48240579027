"""Every public method, by inspection: huge, tiny, threaded, stored, joined, with bad flags."""

import inspect
import os
import re
import resource
import signal
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from random import Random

import numpy as np
import pytest
from session import GF, RDF, ZZ, Zmod, dumps, loads
from user_rings import Residues

from sage_ktoeplitz import BandedKToeplitz, PeriodicOperator, TridiagonalKToeplitz

HUGE = 10**18
#: A call that takes more seconds of CPU than this neither answered nor refused.
CAP = 20
#: What a method may raise about a matrix or a ring that it does not take.
DECLINED = (ArithmeticError, NotImplementedError, TypeError, ValueError, IndexError)
#: Sage's own methods that write files, rename, or are of no use on a matrix.
FOREIGN = {"dump", "save", "rename", "cartesian_product"}
#: A value for each required parameter, by its name.
VALUES = {
    **dict.fromkeys(["i", "j", "start", "value", "eigenvalue", "x"], 0),
    **dict.fromkeys(["stop", "e", "count", "k", "n", "coupling"], 2),
    **dict.fromkeys(["phi", "f"], lambda x: x + x),
    "m": (0, 0),
    "z": 1j,
    "energies": [0.5],
    "entries": {(0, 0): 7},
    "lead": PeriodicOperator(0, 1),
}
VECTORS = {"u", "v", "B"}
#: The methods whose arguments are optional only in form.
GIVEN = {"row": (0,), "column": (0,), "change_ring": (Zmod(1000003),), "base_extend": (RDF,)}
#: Advice that names a method by its name alone is followed with these.
FOLLOWED = {"eigenvalue_range": (0, 1), "eigvalsh": ((0, 1),), "eigh": ((0, 1),)}


def build(kind, ring, n):
    a = ring.gen() + 3 if ring is ZZ["t"] else 3
    if kind == "banded":
        return BandedKToeplitz(n, {0: [a, 6], 1: 1, -1: 1, 2: 1, -2: 1}, base_ring=ring)
    T = TridiagonalKToeplitz(n, [a, 5], [1, 2], base_ring=ring, cyclic=kind == "cyclic")
    if kind == "joined":
        pieces = [T.principal_block(0, n // 2), TridiagonalKToeplitz(n - n // 2, [7, a, 4], 1)]
        return TridiagonalKToeplitz.join(pieces)
    if kind == "changed":
        return T.with_entries({(n // 2, n // 2): 9} if n else {})
    return T


def methods(T):
    """The names of the public methods, less other names for the same and the constructors."""
    found = {}
    for name in dir(type(T)):
        method = inspect.getattr_static(type(T), name)
        if name[0] != "_" and name not in FOREIGN and inspect.isfunction(method):
            found.setdefault(method, name)
    return sorted(found.values())


def parameters(T, name):
    listed = inspect.signature(getattr(T, name)).parameters.values()
    return [p for p in listed if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]


def call(T, name, **options):
    """Call a method. A vector has the right length only if that is short."""
    given = GIVEN.get(name) or [
        [1] * min(T.nrows(), 100) if p.name in VECTORS else VALUES[p.name]
        for p in parameters(T, name)
        if p.default is p.empty
    ]
    return getattr(T, name)(*given, **options)


def in_children(check, names, cap=CAP):
    """Return the complaints of a check by name. A crash or a long wait is a complaint too."""
    complaints, left = {}, list(names)
    while left:
        reading, writing = os.pipe()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About forking where there are threads.
            child = os.fork()
            if not child:
                _work(check, left, cap, writing)
        os.close(writing)
        with open(reading) as pipe:
            lines = pipe.read().splitlines()
        status = os.waitpid(child, 0)[1]
        if len(lines) < len(left):
            slow = os.WIFSIGNALED(status) and os.WTERMSIG(status) == signal.SIGPROF
            lines.append("too slow" if slow else f"Python ended with status {status}")
        complaints |= {name: line for name, line in zip(left, lines, strict=False) if line}
        del left[: len(lines)]
    return complaints


def _work(check, names, cap, writing):
    try:
        os.environ["CYSIGNALS_CRASH_QUIET"] = "yes"
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        for name in names:
            signal.setitimer(signal.ITIMER_PROF, cap)
            try:
                complaint = check(name) or ""
            except BaseException as error:
                complaint = repr(error)
            os.write(writing, complaint.replace("\n", " ")[:300].encode() + b"\n")
    finally:
        os._exit(0)


def follow(T, failed, message):
    """Make each call that a refusal names."""
    advice = message.partition("; ")[2].partition(", and 'with ")[0]
    if "every symbol has a value" in advice:
        T = T.subs(t=1).change_ring(ZZ)
    for name, listed in re.findall(r"(\w+)\(([^()]*)\)", advice):
        words = [x for x in listed.split(", ") if x.isdigit() or x in VALUES]
        given = [int(x) if x.isdigit() else VALUES[x] for x in words] or FOLLOWED.get(name)
        if VECTORS & {p.name for p in parameters(T, name)}:
            continue  # No vector is that long.
        if name == failed and not listed:
            return f"the advice names the call that failed: {message}"
        try:
            getattr(T, name)(*given) if given else call(T, name)
        except Exception as error:
            if not (name.startswith("eigenvector") and "not an eigenvalue" in str(error)):
                return f"'{advice}' leads to {error!r}"
    return None


def answers_or_refuses(make, name):
    try:
        call(T := make(), name)
    except OverflowError as refusal:
        return follow(T, name, str(refusal))
    except (*DECLINED, AttributeError, ImportError) as error:
        return None if expected(error) else repr(error)
    return None


def expected(error):
    """Whether an error is the pointer to Sage's matrix, or lacks an optional part of Sage."""
    return not isinstance(error, AttributeError) or "matrix()" in str(error)


def survives_a_thread(make, name):
    with ThreadPoolExecutor(1) as pool:
        error = pool.submit(call, make(), name).exception()
    taken = isinstance(error, (RuntimeError, *DECLINED, AttributeError, ImportError))
    return None if error is None or (taken and expected(error)) else repr(error)


KINDS = ["plain", "changed", "cyclic", "banded", "joined"]


#: Each kind and each ring in two pairs. All twenty take a minute.
PAIRS = [
    *[("plain", ring) for ring in (ZZ, RDF)],
    *[("changed", ring) for ring in (ZZ, ZZ["t"])],
    *[("cyclic", ring) for ring in (GF(1000003), RDF)],
    *[("joined", ring) for ring in (GF(1000003), RDF)],
    *[("banded", ring) for ring in (GF(1000003), ZZ["t"])],
]


@pytest.mark.parametrize(("kind", "ring"), PAIRS, ids=str)
def test_a_huge_matrix_answers_or_refuses_with_advice_that_works(kind, ring):
    make = partial(build, kind, ring, HUGE)
    assert len(names := methods(make())) > 100
    assert in_children(partial(answers_or_refuses, make), names) == {}


@pytest.mark.parametrize("ring", [ZZ, Zmod(1000003), RDF], ids=["ZZ", "Zmod", "RDF"])
@pytest.mark.parametrize("kind", KINDS)
def test_python_survives_in_a_thread(kind, ring):
    make = partial(build, kind, ring, 6)
    assert in_children(partial(survives_a_thread, make), methods(make())) == {}


@pytest.mark.parametrize("kind", KINDS)
def test_no_method_needs_the_integers_to_act_on_a_ring(kind):
    def check(name):
        try:
            call(build(kind, Residues(), 6), name)
        except (*DECLINED, AttributeError, ImportError) as error:
            return repr(error) if "unsupported operand" in str(error) else None

    assert in_children(check, methods(build(kind, ZZ, 6))) == {}


@pytest.mark.parametrize("n", [0, 1])
@pytest.mark.parametrize("ring", [ZZ, RDF], ids=str)
@pytest.mark.parametrize("kind", ["plain", "banded"])
def test_the_least_sizes_answer_wherever_sage_and_a_larger_size_do(kind, ring, n):
    T, larger = build(kind, ring, n), build(kind, ring, 4)
    lacking = [
        name
        for name in methods(T)
        if "plot" not in name
        and not answers(T, name)
        and answers(T.matrix(), name)
        and answers(larger, name)
    ]
    assert lacking == []


def answers(matrix, name):
    try:
        getattr(matrix, name)()
    except Exception:
        return False
    return True


@pytest.mark.parametrize("kind", KINDS)
def test_a_flag_must_be_a_boolean(kind):
    T, taken = build(kind, RDF, 6), []
    for name in methods(T):
        for p in parameters(T, name):
            if isinstance(p.default, bool):
                try:
                    call(T, name, **{p.name: "no"})
                except TypeError as error:
                    if p.name in str(error):
                        continue
                taken.append((name, p.name))
    assert taken == []


def outcome(T, name):
    """Return what a call prints, or the class of its error."""
    try:
        return repr(call(T, name))
    except (*DECLINED, AttributeError, ImportError) as error:
        return type(error)


def drawn(pick, n):
    """Return a small matrix whose pattern may be longer or wider than it is."""
    ring, k = pick.choice([ZZ, GF(7), RDF]), pick.choice([1, 2, 3])
    offsets = pick.choice([(0, 1, -1), (0, 1, -1), (0, 1, -1, 2, -2)])
    lines = {d: [pick.randint(1, 4) for _ in range(k)] for d in offsets}
    kind = TridiagonalKToeplitz if len(offsets) == 3 else BandedKToeplitz
    T = kind(n, *(lines.values() if len(offsets) == 3 else [lines]), base_ring=ring)
    ways = [T, kind.join([T, 2 * T]), kind.from_matrix(T.matrix())]
    ways += [T.with_entries({(-1, -1): 5})] if n else []
    ways += [T.cyclic(), T.cyclic(-1) + T] if not n % k else []
    return pick.choice(ways)


def computing(T):
    return [name for name in methods(T) if "plot" not in name and name != "dumps"]


@pytest.mark.parametrize("n", range(7))
def test_every_method_says_the_same_after_storage(n):
    pick = Random(n)
    for T in (drawn(pick, n) for _ in range(4)):
        back = loads(dumps(T))
        assert [name for name in computing(T) if outcome(T, name) != outcome(back, name)] == []


@pytest.mark.parametrize("kind", [TridiagonalKToeplitz, BandedKToeplitz])
def test_every_method_of_a_joined_matrix_agrees_with_the_same_entries_written_out(kind):
    F = GF(101)
    first = TridiagonalKToeplitz(9, [3, 5], [1, 2], base_ring=F)
    second = BandedKToeplitz(10, {0: [7, 8, 9], 1: 1, -1: 4, 2: int(kind is BandedKToeplitz)})
    T = kind.join([first, second])
    flat = kind.from_matrix(T.matrix(), 19)
    closure = re.compile("eigen(vectors|spaces|matrix)")  # Sage's algebraic closure takes a minute.
    names = [name for name in computing(T) if not closure.search(name)]
    differ = {name for name in names if outcome(T, name) != outcome(flat, name)}
    of_the_period = {"periodic_diagonals", "parent", "category", "compact_charpoly"}
    assert differ <= of_the_period | {"items", "support", "coefficient", "terms", "monomials"}


@pytest.mark.parametrize("kind", KINDS)
def test_numpys_error_state_stops_no_method(kind):
    T = build(kind, RDF, 200) + 4000  # Entries of the inverse and of eigenvectors underflow.
    T = T.with_entries({(0, 0): 1e9}) / 4000

    def check(name):
        with np.errstate(all="raise"):
            try:
                getattr(T, name)(np.ones(200)) if "solve" in name else call(T, name)
            except FloatingPointError as error:
                return repr(error)
            except (*DECLINED, AttributeError, ImportError):
                return None

    slow = ("minpoly", "jordan", "charpoly", "polynomial", "fcp", "adjugate", "terms", "monomials")
    assert in_children(check, [x for x in computing(T) if not any(s in x for s in slow)]) == {}
