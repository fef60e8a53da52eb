"""Executing one cell's code, statement by statement, and saying what went wrong in it."""

import __future__

import ast
import builtins
import linecache
import traceback
from collections import deque
from types import CodeType
from typing import Any

from .names import parse, stored_by
from .outputs import Outputs
from .settings import NoteAttributes

_NOTE = "__compared__"
_CLOSENESS = ("isclose", "allclose", "array_equal")
_ADVICE = (
    "If you have changed a number, the check may still expect the old one: change it there too. "
    "The check stops nothing that comes after it."
)
_compared: deque[tuple[int, Any]] = deque(maxlen=2)  # With the line of each `assert`.


def compile_cell(source: str, cell: int) -> list[tuple[ast.stmt, CodeType]]:
    """Each statement with its code. The last gives its value, if it has one to show."""
    file = f"<cell {cell + 1}>"
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    tree = parse(source, file)
    flags = compile(tree, file, "exec", dont_inherit=True).co_flags
    flags &= __future__.annotations.compiler_flag
    body = _NoteComparisons().visit(NoteAttributes().visit(tree)).body
    compiled = []
    for statement in body:
        shows = statement is body[-1] and not source.rstrip().endswith(";")
        if shows and isinstance(statement, ast.Expr):
            code = compile(ast.Expression(statement.value), file, "eval", flags, dont_inherit=True)
        else:
            code = compile(ast.Module([statement], []), file, "exec", flags, dont_inherit=True)
        compiled.append((statement, code))
    return compiled


def execute(
    compiled: list[tuple[ast.stmt, CodeType]], namespace: dict[str, Any], outputs: Outputs
) -> set[str]:
    """A failed check ends its own statement alone. Returns the names that such ones left unset."""
    setattr(builtins, _NOTE, _note)
    unset = set[str]()
    for statement, code in compiled:
        try:
            if (value := eval(code, namespace)) is not None:
                outputs.display(value)
        except AssertionError as error:
            outputs.write("check", _explain(error))
            if isinstance(statement, ast.Assign):  # An older value must not pass for the result.
                for name in stored_by(statement):
                    unset.add(name)
                    namespace.pop(name, None)
        finally:
            _compared.clear()
    outputs.open_figures()
    return unset


def short_traceback(error: BaseException) -> str:
    """The last few lines of the reader's own code, and the error."""
    if isinstance(error, SyntaxError) and (error.text or "").lstrip().startswith(("%", "!")):
        error.msg = "commands that begin with % or ! work in Jupyter, and not in the page"
    if isinstance(error, MemoryError):
        ending = ["Out of memory. Try a smaller sample."]
    else:
        ending = traceback.format_exception_only(error)
    return "".join([*_own_lines(error), *ending]).rstrip()[:5000]


def _own_lines(error: BaseException) -> list[str]:
    steps = traceback.extract_tb(error.__traceback__)
    own = [step for step in steps if step.filename.startswith("<cell ")][-3:]
    return [f"In {s.filename.strip('<>')}, line {s.lineno}:\n    {s.line}\n" for s in own]


def _explain(error: AssertionError) -> str:
    reason = str(error).strip()[:2000] or "this is not true"
    last = traceback.extract_tb(error.__traceback__)[-1]
    sides = [value for line, value in _compared if line == last.lineno]
    if len(sides) == 2 and last.filename.startswith("<cell ") and not error.args:
        reason = "it compared {} with {}".format(*map(_briefly, sides))
    return "".join([*_own_lines(error), f"A check failed: {reason.rstrip('.')}.\n", _ADVICE])


def _briefly(value: Any) -> str:
    text = f"{value:.10g}" if isinstance(value, float) else " ".join(str(value).split())
    return text if len(text) <= 80 else f"{text[:77]}..."


def _note(line: int, value: Any) -> Any:
    _compared.append((line, value))
    return value


def _compares(call: ast.Call) -> bool:
    unpacks = any(isinstance(side, ast.Starred) for side in call.args)
    return getattr(call.func, "attr", "") in _CLOSENESS and not unpacks


class _NoteComparisons(ast.NodeTransformer):
    """Rewrites `assert a < b`, so that a failure can give both sides."""

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        test = node.test
        if isinstance(test, ast.Compare) and len(test.comparators) == 1:
            test.left = self._noting(test.left, node)
            test.comparators = [self._noting(test.comparators[0], node)]
        elif isinstance(test, ast.Call) and _compares(test):
            test.args[:2] = [self._noting(side, node) for side in test.args[:2]]
        return node

    def _noting(self, side: ast.expr, check: ast.Assert) -> ast.expr:
        call = ast.Call(ast.Name(_NOTE, ast.Load()), [ast.Constant(check.test.lineno), side], [])
        return ast.fix_missing_locations(ast.copy_location(call, side))
