"""Which earlier cells a cell needs, read from the code. In doubt, it needs more.

A cell needs the last cell that set or changed each name that it uses. Using a function is using
the global names in its body, and any use of a random generator changes the generator.
"""

import ast
import dis
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from types import CodeType
from typing import NamedTuple

_GENERATORS = {"default_rng", "Generator", "RandomState", "Random", "spawn"}
_DISPLAYS = {"print", "display", "pb", "poissonbook", "plots", "checks"}  # They change no argument.
_TAKING = {"pop", "popitem", "setdefault"}  # These change an object and return a value too.
_INTROSPECTION = {"eval", "exec", "globals", "locals", "vars"}
# Calls whose effect no name shows: settings, files and numpy's global generator.
_FOR_ALL = re.compile(
    r"\brcParams\b|\bimport \*|\brandom\.(?!default_rng|Generator|SeedSequence)\w+\(|\.(setup|seed"
    r"|set_\w*options?|seterr|use|rc|simplefilter|filterwarnings|save\w*|write\w*|dump"
    r"|to_csv|to_excel|chdir)\(|\bsys\.path\b"
)
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.Lambda)


class Plan(NamedTuple):
    needs: list[int]  # Directly or through other cells, in order.
    touches: set[str]  # The names that the cell may set or change.


class _Statement(NamedTuple):
    reads: set[str]  # Names that it reads before setting them.
    writes: set[str]
    changes: set[str]
    hidden: set[str]  # Names that the functions made here will read when they are called.
    volatile: set[str]  # Names that any use may change from here on.
    for_all: bool


def plan(sources: Sequence[str]) -> list[Plan]:
    plans: list[Plan] = []
    last: dict[str, int] = {}  # The cell that last set or changed each name.
    behind: dict[str, set[str]] = {}  # The names that using each name may use in turn.
    volatile: set[str] = set()
    for_all: set[int] = set()
    for index, source in enumerate(sources):
        needs, touches = set(for_all), set[str]()
        for statement in _statements(source):
            used = _closure(statement.reads | statement.hidden, behind)
            needs |= {last[name] for name in used if name in last}
            if used & _INTROSPECTION:
                needs |= set(range(index))
            changed = statement.writes | statement.changes | (used & volatile)
            touches |= changed
            last |= dict.fromkeys(changed, index)
            passed_on = statement.hidden.union(*(behind.get(n, ()) for n in statement.reads))
            behind |= dict.fromkeys(statement.writes, passed_on)
            volatile = (volatile - statement.writes) | statement.volatile
            if statement.for_all:
                for_all.add(index)
        needs.discard(index)
        plans.append(Plan(sorted(needs.union(*(plans[k].needs for k in needs))), touches))
    return plans


def parse(source: str, file: str = "<cell>") -> ast.Module:
    """Jupyter's display settings mean nothing here, and are passed over."""
    return ast.parse(re.sub(r"^%(matplotlib|config)\b.*", "", source, flags=re.MULTILINE), file)


@lru_cache(maxsize=512)
def _statements(source: str) -> list[_Statement]:
    try:
        return [_examine(node) for node in parse(source).body]
    except (SyntaxError, ValueError):
        # Every later cell waits for it, so the reader sees this error and not a missing name.
        return [_Statement(set(), set(), set(), set(), set(), for_all=True)]


def _examine(node: ast.stmt) -> _Statement:
    code = compile(ast.Module([node], []), "<cell>", "exec", dont_inherit=True)
    reads, writes = set[str](), set[str]()
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_NAME", "LOAD_GLOBAL", "DELETE_NAME") and step.argval not in writes:
            reads.add(step.argval)
        if step.opname in ("STORE_NAME", "STORE_GLOBAL", "DELETE_NAME"):
            writes.add(step.argval)
    inner = _inner_names(code, "LOAD_GLOBAL", "LOAD_NAME")
    set_inside = _inner_names(code, "STORE_GLOBAL")
    parts = list(ast.walk(node))
    for part in parts:  # What is set only on a condition may keep its earlier value.
        if isinstance(part, ast.If | ast.Try | ast.Match):
            reads |= writes & {name.id for name in _stored(part) if isinstance(name, ast.Name)}
    changes = set(_changed(parts)) & (reads | inner)
    called = {_last_name(part.func) for part in parts if isinstance(part, ast.Call)}
    if "partial" in called or any(isinstance(part, _DEFINITIONS) for part in parts):
        hidden, volatile = (inner | reads | set_inside), (changes & inner) | set_inside
    else:
        hidden, volatile, reads = set(), set(), reads | (inner - writes)
    for part in parts:
        if isinstance(part, ast.Assign) and _makes_generator(part.value):
            volatile |= writes & {name.id for name in _stored(part) if isinstance(name, ast.Name)}
    passing = isinstance(node, _DEFINITIONS) or "catch_warnings" in called
    for_all = not passing and bool(_FOR_ALL.search(ast.unparse(node)))
    return _Statement(reads, writes, changes, hidden - writes, volatile, for_all)


def _inner_names(code: CodeType, *operations: str) -> set[str]:
    names = set()
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            names |= {s.argval for s in dis.get_instructions(inner) if s.opname in operations}
            names |= _inner_names(inner, *operations)
    return names


def _changed(parts: Iterable[ast.AST]) -> Iterator[str]:
    """The objects that may be changed in place. A call whose value is dropped changes something."""
    for part in parts:
        if isinstance(part, ast.Attribute | ast.Subscript) and not isinstance(part.ctx, ast.Load):
            yield _first_name(part)
        elif isinstance(part, ast.Call) and _last_name(part.func) in _TAKING:
            yield _first_name(part.func)
        elif isinstance(part, ast.Call) and _last_name(part.func) == "next":
            yield from map(_first_name, part.args)
        elif isinstance(part, ast.keyword) and part.arg == "out":
            yield _first_name(part.value)
        elif isinstance(part, ast.Expr) and isinstance(call := part.value, ast.Call):
            owner = _first_name(call.func)
            if owner in _DISPLAYS:
                continue
            if isinstance(call.func, ast.Attribute) and owner not in ("np", "rng"):
                yield owner
            else:
                yield from (given.id for given in call.args if isinstance(given, ast.Name))


def _makes_generator(value: ast.expr) -> bool:
    if isinstance(value, ast.Call):
        return _last_name(value.func) in _GENERATORS
    inside = [getattr(value, "elt", None), *getattr(value, "elts", [])]
    return any(part and _makes_generator(part) for part in inside)


def _stored(node: ast.AST) -> Iterator[ast.AST]:
    return (part for part in ast.walk(node) if isinstance(getattr(part, "ctx", None), ast.Store))


def _first_name(node: ast.AST) -> str:
    while isinstance(node, ast.Attribute | ast.Subscript | ast.Call):
        node = node.func if isinstance(node, ast.Call) else node.value
    return getattr(node, "id", "")


def _last_name(node: ast.AST) -> str:
    return getattr(node, "attr", None) or getattr(node, "id", "")


def _closure(names: set[str], behind: dict[str, set[str]]) -> set[str]:
    while more := set().union(*(behind.get(name, ()) for name in names)) - names:
        names = names | more
    return names
