"""The global names that a cell's code mentions. What it does with them is watched, not read."""

import ast
import dis
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType
from typing import Any

# Words by which code can reach a name without spelling it.
_INDIRECT = {"eval", "exec", "globals", "locals", "vars", "dir", "__main__"}
_INDIRECT |= {"__globals__", "f_globals", "f_locals", "get_ipython"}
_DELETES = ("DELETE_NAME", "DELETE_GLOBAL")
_LOADS = ("LOAD_NAME", "LOAD_GLOBAL", "LOAD_FROM_DICT_OR_GLOBALS", *_DELETES)
_STORES = ("STORE_NAME", "STORE_GLOBAL", *_DELETES)

EVERY_NAME = "*"


@dataclass
class Mentions:
    reads: set[str] = field(default_factory=set)  # Perhaps before the cell has set them.
    stores: set[str] = field(default_factory=set)
    certain: set[str] = field(default_factory=set)  # Set whichever way the cell's branches go.
    deferred: set[str] = field(default_factory=set)  # Used by the functions that it makes.


def parse(source: str, file: str = "<cell>") -> ast.Module:
    """Jupyter's display settings mean nothing here, and are passed over."""
    return ast.parse(re.sub(r"^%(matplotlib|config)\b.*", "", source, flags=re.MULTILINE), file)


@lru_cache(maxsize=256)
def mentions(source: str) -> Mentions:
    """Raises what Python would if the code cannot be compiled."""
    tree, found = parse(source), Mentions()
    compile(tree, "<cell>", "exec", dont_inherit=True)
    found.certain = _follow(tree.body, set(), found)
    return found


@lru_cache(maxsize=4096)
def used_by(code: CodeType) -> frozenset[str]:
    """The globals that a function may read or set when it is called."""
    names = _operands(code, (*_LOADS, "STORE_GLOBAL")) | _indirect(code)
    return frozenset(names.union(*map(used_by, _inner(code))))


def stored_by(statement: ast.stmt) -> set[str]:
    return _operands(_compiled(statement), _STORES)


def _follow(block: Sequence[ast.AST], known: set[str], found: Mentions) -> set[str]:
    """Note what a block mentions. Takes and returns the names that are sure to have been set."""
    for node in block:
        if isinstance(node, ast.For):
            known = _follow([node.iter], known, found)
            _follow([_assignment(node.target), *node.body], known, found)
            _follow(node.orelse, known, found)
        elif isinstance(node, ast.If | ast.While):
            known = _follow([node.test], known, found)
            branches = _follow(node.body, known, found) & _follow(node.orelse, known, found)
            known = branches if isinstance(node, ast.If) else known
        elif isinstance(node, ast.With):  # It may swallow an error, and so end early.
            _follow([*_entering(node), *node.body], known, found)
        elif isinstance(node, ast.Try):
            _follow([*node.body, *node.orelse], known, found)
            for handler in node.handlers:
                _follow(_handling(handler), known, found)
            known = _follow(node.finalbody, known, found)
        else:
            known = known | _note(node, known, found)
    return known


def _note(node: ast.AST, known: set[str], found: Mentions) -> set[str]:
    """Note what one statement or expression mentions, and return the names that it must set."""
    code = _compiled(node)
    deferred = set[str]().union(*map(used_by, _inner(code)))
    stores = _operands(code, _STORES)
    found.reads |= (_operands(code, _LOADS) | _indirect(code) | deferred) - known
    found.reads |= _operands(code, _DELETES)  # An earlier cell's value goes too.
    found.stores |= stores
    found.deferred |= deferred
    if isinstance(node, ast.ImportFrom) and node.names[0].name == "*":
        found.reads.add(EVERY_NAME)
    branching = ast.NamedExpr | ast.Match | ast.TryStar
    return set() if any(isinstance(part, branching) for part in ast.walk(node)) else stores


def _entering(node: ast.With) -> Iterator[ast.AST]:
    for item in node.items:
        yield item.context_expr
        if item.optional_vars:
            yield _assignment(item.optional_vars)


def _handling(handler: ast.ExceptHandler) -> list[ast.AST]:
    kind = [handler.type] if handler.type else []
    name = [_assignment(ast.Name(handler.name, ast.Store()))] if handler.name else []
    return [*kind, *name, *handler.body]


def _assignment(target: ast.expr) -> ast.stmt:
    return ast.Assign([target], ast.Constant(None))


def _compiled(node: ast.AST) -> CodeType:
    statement: Any = ast.Expr(node) if isinstance(node, ast.expr) else node
    if any(isinstance(part, ast.Break | ast.Continue) for part in ast.walk(statement)):
        statement = ast.While(ast.Constant(True), [statement], [])  # They need a loop.
    tree = ast.Module([statement], [])
    return compile(ast.fix_missing_locations(tree), "<cell>", "exec", dont_inherit=True)


def _operands(code: CodeType, operations: tuple[str, ...]) -> set[str]:
    return {step.argval for step in dis.get_instructions(code) if step.opname in operations}


def _indirect(code: CodeType) -> set[str]:
    texts = (constant for constant in code.co_consts if isinstance(constant, str))
    queries = "query" in code.co_names and any("@" in text for text in texts)  # As pandas has it.
    return {EVERY_NAME} if queries or _INDIRECT.intersection(code.co_names) else set()


def _inner(code: CodeType) -> list[CodeType]:
    return [constant for constant in code.co_consts if isinstance(constant, CodeType)]
