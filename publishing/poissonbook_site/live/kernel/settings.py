"""What a cell can change that no name of its own holds: seeds, options, styles and files."""

import ast
import builtins
import decimal
import os
import pickle
import random
import shutil
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import invalidate_caches
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np

Values = dict[Any, Any]
ABSENT: Any = object()
_UNSEEDED, _FOLDER = "unseeded", "folder"
_FILE_EVENTS = {"open": 1, "os.remove": 1, "os.mkdir": 1, "os.rmdir": 1, "os.truncate": 1}
_FILE_EVENTS["os.rename"] = 2  # How many of the event's arguments are paths.
_NOTE = "__about_to_set__"


class _Setting(NamedTuple):
    read: Callable[[], Any]  # Gives something that == can compare.
    write: Callable[[Any], Any]
    first: Any


class _Same:
    """Compares an object by identity."""

    def __init__(self, item: Any) -> None:
        self.item = item

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.item is self.item


class Settings:
    watcher: "Settings | None" = None  # The one whose cell is running.
    hooked = False

    def __init__(self) -> None:
        self.home = Path.cwd()
        self.places = [self.home, Path(tempfile.gettempdir())]
        self.modules: dict[str, ModuleType] = {}  # Those imported from beside the chapter.
        self._judged = set(sys.modules)
        self.all: dict[Any, _Setting] = {}
        self._add("folder", os.getcwd, os.chdir)
        self._add("path", lambda: list(sys.path), partial(_refill, sys.path))
        self._add("environment", lambda: dict(os.environ), _set_environment)
        self._add("modules", self._own_modules, self._set_own_modules)
        self._add("warnings", lambda: list(warnings.filters), _set_filters)
        self._add("recursion", sys.getrecursionlimit, sys.setrecursionlimit)
        self._add("decimal", _decimal_context, _set_decimal_context)
        self._add("printing", np.get_printoptions, lambda old: np.set_printoptions(**old))
        self._add("floating point", np.geterr, lambda old: np.seterr(**old))
        self._add("style", _style, _set_style)
        self._add("pandas", _pandas_options, _set_pandas_options)
        self.all["random"] = _Setting(random.getstate, _seed_python, _UNSEEDED)
        self.all["np.random"] = _Setting(_numpy_seed, _seed_numpy, _UNSEEDED)
        setattr(builtins, _NOTE, _about_to_set)
        if not Settings.hooked:  # A hook cannot be taken off again.
            sys.addaudithook(_audit)
            Settings.hooked = True

    def holders(self) -> list[Any]:
        """The objects in which these settings live."""
        generators = vars(np.random.mtrand)["_rand"], vars(random)["_inst"]
        return [
            *generators,
            mpl.rcParams,
            os.environ,
            sys.path,
            sys.modules,
            sys.stdout,
            sys.stderr,
        ]

    def put(self, values: Values) -> None:
        """Give each setting its value in `values`, or else the one that it had at first."""
        for key, setting in self.all.items():
            if setting.read() != (value := values.get(key, setting.first)):
                setting.write(value)

    @contextmanager
    def watching(self) -> Iterator[Values]:
        """Gives a dictionary, which afterwards holds the settings that have changed."""
        before, changed = self._read(), Values()
        Settings.watcher = self
        try:
            yield changed
        finally:
            Settings.watcher = None
        for key, value in self._read().items():
            if value != before.get(key, self.all[key].first):
                changed[key] = value

    def forget_files(self) -> None:
        """Undo what cells have written, and take the files as they are from then on."""
        self.put({})
        self.all = {key: kept for key, kept in self.all.items() if not isinstance(key, Path)}
        invalidate_caches()

    def note_file(self, name: str | bytes | os.PathLike[str]) -> None:
        path = Path(os.path.abspath(os.fsdecode(name)))
        for place in filter(path.is_relative_to, self.places):
            parts = path.relative_to(place).parts
            if not any(part.startswith(".") or part in ("__pycache__", "_build") for part in parts):
                self._add(path, partial(_content, path), partial(_set_content, path))
            return

    def note_attribute(self, owner: type | ModuleType, name: str) -> None:
        module = owner.__module__ if isinstance(owner, type) else owner.__name__
        if module != "__main__" and module not in self.modules:
            write = partial(_set_attribute, owner, name)
            self._add((owner, name), lambda: _Same(vars(owner).get(name, ABSENT)), write)

    def _add(self, key: Any, read: Callable[[], Any], write: Callable[[Any], Any]) -> None:
        if key not in self.all:
            self.all[key] = _Setting(read, write, read())

    def _read(self) -> Values:
        return {key: setting.read() for key, setting in self.all.items()}

    def _own_modules(self) -> dict[str, ModuleType]:
        for name in sys.modules.keys() - self._judged - self.modules.keys():
            stem, module = self.home.joinpath(*name.split(".")), sys.modules[name]
            file = vars(module).get("__file__") if type(module) is ModuleType else None
            if file and Path(file).absolute() in (stem.with_suffix(".py"), stem / "__init__.py"):
                self.modules[name] = module
            else:
                self._judged.add(name)
        return dict(self.modules)

    def _set_own_modules(self, modules: dict[str, ModuleType]) -> None:
        for name in self.modules:
            sys.modules.pop(name, None)
        self.modules.clear()
        self.modules.update(modules)
        sys.modules.update(modules)


class NoteAttributes(ast.NodeTransformer):
    """Rewrites `plots.BLUE = ...` so that the old value is noted first."""

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        self.generic_visit(node)
        if not isinstance(node.ctx, ast.Load) and getattr(node.value, "id", "") != "self":
            node.value = self._noting(node.value, ast.Constant(node.attr))
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        setting = getattr(node.func, "id", "") in ("setattr", "delattr") and len(node.args) > 1
        if setting and isinstance(node.args[1], ast.Constant | ast.Name):
            node.args[0] = self._noting(node.args[0], node.args[1])
        return node

    def _noting(self, owner: ast.expr, name: ast.expr) -> ast.expr:
        call = ast.Call(ast.Name(_NOTE, ast.Load()), [owner, name], [])
        return ast.fix_missing_locations(ast.copy_location(call, owner))


def _about_to_set(owner: Any, name: str) -> Any:
    if Settings.watcher and isinstance(owner, type | ModuleType):
        Settings.watcher.note_attribute(owner, name)
    return owner


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _FILE_EVENTS or not Settings.watcher:
        return
    if event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR):
        return
    for path in arguments[: _FILE_EVENTS[event]]:
        if not isinstance(path, int):
            Settings.watcher.note_file(path)


def _content(path: Path) -> bytes | str | None:
    return _FOLDER if path.is_dir() else path.read_bytes() if path.is_file() else None


def _set_content(path: Path, content: bytes | str | None) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    if isinstance(content, bytes):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        return
    path.unlink(missing_ok=True)
    if content == _FOLDER:
        path.mkdir(parents=True)


def _set_attribute(owner: Any, name: str, value: _Same) -> None:
    if value.item is ABSENT:
        delattr(owner, name)
    else:
        setattr(owner, name, value.item)


def _refill(items: list[Any], old: list[Any]) -> None:
    items[:] = old


def _set_environment(old: dict[str, str]) -> None:
    for name in os.environ.keys() - old.keys():
        del os.environ[name]
    os.environ.update(old)


def _set_filters(old: list[Any]) -> None:
    warnings.resetwarnings()
    _refill(vars(warnings)["filters"], old)


def _decimal_context() -> tuple[int, str]:
    return decimal.getcontext().prec, decimal.getcontext().rounding


def _set_decimal_context(old: tuple[int, str]) -> None:
    decimal.getcontext().prec, decimal.getcontext().rounding = old


def _style() -> dict[str, Any]:
    """Without the entries that matplotlib sets for itself at its first figure."""
    style = {name: mpl.rcParams._get(name) for name in dict.keys(mpl.rcParams)}
    del style["backend"], style["interactive"], style["backend_fallback"]
    return {name: value[:] if type(value) is list else value for name, value in style.items()}


def _set_style(old: dict[Any, Any]) -> None:
    for name, value in old.items():
        mpl.rcParams._set(name, value[:] if type(value) is list else value)


def _pandas_options() -> dict[str, Any]:
    """Those that are not at their defaults."""
    if not (config := sys.modules.get("pandas._config.config")):
        return {}
    changed = {}
    for name, option in config._registered_options.items():
        group, key = config._get_root(name)
        if group[key] is not option.defval:
            changed[name] = group[key]
    return changed


def _set_pandas_options(old: dict[str, Any]) -> None:
    config = sys.modules["pandas._config.config"]
    for name in _pandas_options() | old:
        with warnings.catch_warnings(action="ignore"):
            config.set_option(name, old.get(name, config._registered_options[name].defval))


def _seed_python(state: Any) -> None:
    if state == _UNSEEDED:
        random.seed()
    else:
        random.setstate(state)


def _numpy_seed() -> bytes:
    return pickle.dumps(np.random.get_state(legacy=False))  # noqa: NPY002


def _seed_numpy(state: Any) -> None:
    if state == _UNSEEDED:
        np.random.seed()  # noqa: NPY002
    else:
        np.random.set_state(pickle.loads(state))  # noqa: NPY002
