"""The objects that a cell can reach, and whether each is still as it was.

An object is followed through what it really refers to, so a view, an alias or a closure hides
nothing. One whose state cannot be seen, such as an iterator, is taken to be changed by any cell
that can reach it.
"""

import gc
import io
import operator
import os
import pickle
import sys
import types
import weakref
import zlib
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from pathlib import PurePath
from typing import Any

import numpy as np
from matplotlib.artist import Artist

from .names import EVERY_NAME, used_by

_CACHED = type(cache(len))
_DEFINITIONS = (type, types.FunctionType, _CACHED, types.ModuleType)
_UNCHANGING = {type(None), bool, int, float, complex, str, bytes, range, object, type(...)}
_UNCHANGING |= {types.CodeType, types.GenericAlias, types.UnionType, np.ufunc, type(np.sum)}
_UNCHANGING |= {types.MemberDescriptorType, types.GetSetDescriptorType, types.MethodDescriptorType}
_UNCHANGING |= {types.WrapperDescriptorType, type(np.random.default_rng)}
_UNCHANGING |= set(np.sctypeDict.values()) - {np.void}  # Which may be a view of a record.
# Built-in types that have no state but the objects that they refer to.
_HOLDERS = {dict, list, tuple, set, frozenset, deque, defaultdict, OrderedDict, slice, partial}
_HOLDERS |= {types.CellType, types.MethodType, types.BuiltinFunctionType, types.SimpleNamespace}
_HOLDERS |= {types.MappingProxyType, property, staticmethod, classmethod, _CACHED}
_HOLDERS |= {type({}.keys()), type({}.values()), type({}.items()), *_UNCHANGING}
_BOOKKEEPING = {"_abc_impl", "__slotnames__", "__annotations_cache__", "__builtins__"}
_BOOKKEEPING |= {"__loader__", "__spec__", "__warningregistry__"}
_HEAP_TYPE = 1 << 9
_SMALL = 2**16  # Bytes.


@dataclass(eq=False, slots=True)
class Look:
    """One object, as it was at one moment."""

    item: Any
    members: tuple[Any, ...] = ()
    state: Any = None  # Whatever else it holds, or a checksum of that.
    hidden: bool = False  # It has state that cannot be seen.
    blind: bool = False  # It may refer to objects that cannot be seen.
    spent: bool = False  # It is hidden, and code that could reach it has run since.
    cell: int = -1  # The cell that left it so.

    def matches(self, now: "Look") -> bool:
        if self.spent or self.state != now.state or len(self.members) != len(now.members):
            return False
        return all(map(operator.is_, self.members, now.members))

    @property
    def is_generator(self) -> bool:
        return isinstance(self.item, np.random.BitGenerator)

    @property
    def memo(self) -> set[int]:
        """If it is a function with a cache, the objects that change as that fills."""
        if type(self.item) is not _CACHED:
            return set()
        tables = (part for part in self.members if type(part) is dict)
        return {id(self.item), *map(id, tables)} - {id(vars(self.item))}

    def reseed(self) -> None:
        """A random generator is wholly given by its state, so it is seeded like the global ones."""
        self.item.state = pickle.loads(self.state)


Way = Callable[[Any], Look]


@contextmanager
def _without_collection() -> Iterator[None]:
    """Thousands of new looks would set the garbage collector going, and double the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


class Walker:
    def __init__(self, own: Mapping[str, Any], apart: Iterable[Any]) -> None:
        """`own` holds the modules that lie beside the chapter. Nothing `apart` is followed."""
        self.own = own
        self.apart = {id(item) for item in apart}

    def from_names(
        self, names: Iterable[str], values: Mapping[str, Any], namespace: dict[str, Any]
    ) -> tuple[set[str], dict[int, Look]]:
        """All the names and objects that code can get to from `names`, given their `values`."""
        reached, more = set[str](), set(names)
        looks: dict[int, Look] = {}
        roots = list(self.own.values())
        while more or roots:
            reached |= more
            roots += [values[name] for name in more if name in values]
            new = self.from_objects(roots, namespace, without=looks)
            looks |= new
            more = set[str]().union(*(_globals_of(look, namespace) for look in new.values()))
            if EVERY_NAME in reached:
                more |= {name for name in values if not name.startswith("__")}
            more, roots = more - reached, []
        return reached, looks

    @_without_collection()
    def from_objects(
        self, roots: Iterable[Any], namespace: dict[str, Any], without: Collection[int] = ()
    ) -> dict[int, Look]:
        looks: dict[int, Look] = {}
        ways: dict[type, Way] = {}
        waiting, passed = list(roots), set(self.apart)
        while waiting:
            item = waiting.pop()
            kind = type(item)
            if kind in _UNCHANGING:
                continue
            key = id(item)
            if key in looks or key in without or key in passed:
                continue
            if issubclass(kind, _DEFINITIONS) and self._is_installed(item):
                passed.add(key)
                continue
            way = ways.get(kind) or ways.setdefault(kind, _way_to_look_at(kind))
            try:
                look = Look(item, blind=True) if item is namespace else way(item)
            except MemoryError:
                raise
            except Exception:  # The reader's own classes can do anything when they are looked at.
                look = Look(item, hidden=True, blind=True)
            looks[key] = look
            if len(look.members) < 50 or not _UNCHANGING.issuperset(map(type, look.members)):
                waiting += look.members
        return looks

    def _is_installed(self, item: Any) -> bool:
        """A package's modules, classes and functions outlive every run."""
        if isinstance(item, types.ModuleType):
            return item.__name__ in sys.modules and item.__name__ not in self.own
        if "<locals>" in getattr(item, "__qualname__", ""):
            return False
        module = getattr(item, "__module__", None)
        return module != "__main__" and module in sys.modules and module not in self.own


def _globals_of(look: Look, namespace: dict[str, Any]) -> Collection[str]:
    if type(look.item) is types.FunctionType and look.item.__globals__ is namespace:
        return used_by(look.item.__code__)
    return [EVERY_NAME] if look.blind else []


def _way_to_look_at(kind: type) -> Way:
    if kind in _WAYS:
        return _WAYS[kind]
    if _is_pandas_value(kind):
        return _look_at_pandas
    for family, way in _WAYS_OF_FAMILIES.items():
        if issubclass(kind, family):
            return way
    base = _built_in_base(kind)
    if base is object and not any(vars(each).get("__slots__") for each in kind.__mro__):
        return _look_at_attributes if kind.__dictoffset__ else _look_at_holder
    if base in _HOLDERS or issubclass(base, BaseException) or base.__name__ == "_tuplegetter":
        return _look_at_holder
    return _look_at_stranger


def _look_at_collection(item: Any) -> Look:
    return Look(item, tuple(item))


def _look_at_function(item: Any) -> Look:
    parts = item.__code__, item.__closure__, item.__defaults__, item.__kwdefaults__
    return Look(item, (*parts, item.__dict__))


def _look_at_definitions(item: Any) -> Look:
    kept = {name: part for name, part in vars(item).items() if name not in _BOOKKEEPING}
    return Look(item, (*kept.values(), *getattr(item, "__bases__", ())), state=list(kept))


def _look_at_artist(item: Any) -> Look:
    """A figure is too large to go through. Each of its parts stands for the whole."""
    return Look(item, (item.figure,), hidden=True)


def _look_at_file(file: Any) -> Look:
    """The file that it has open may have been removed since, with the other settings."""
    try:
        return Look(
            file, state=os.stat(file.name).st_ino == os.fstat(file.fileno()).st_ino, hidden=True
        )
    except (OSError, ValueError):
        return Look(file, hidden=not file.closed)


def _look_at_array(array: Any) -> Look:
    base = array.base
    members: tuple[Any, ...]
    members = () if base is None or type(base).__name__ == "PyCapsule" else (base,)
    plain, checksum = np.asarray(array), None
    if plain.dtype.hasobject:
        members = (*members, *plain.ravel().tolist())
    elif not isinstance(base, np.ndarray):  # Or else its data are looked at there.
        checksum = _checksum(plain)
    if plain is not array:
        members = (*members, getattr(array, "__dict__", None))
    state = plain.shape, plain.strides, plain.dtype, plain.flags.writeable, checksum
    return Look(array, members, state)


def _checksum(array: Any) -> int:
    if array.nbytes < _SMALL:
        return zlib.crc32(array.tobytes())
    return zlib.crc32(np.ravel(array, "K").view(np.uint8).data)  # With no copy.


def _is_pandas_value(kind: type) -> bool:
    if not (pandas := sys.modules.get("pandas")):
        return False
    values = pandas.DataFrame, pandas.Series, pandas.Index, pandas.api.extensions.ExtensionArray
    return issubclass(kind, values)


def _look_at_pandas(item: Any) -> Look:
    """Its insides are full of caches. Only its arrays can be shared with other objects."""
    blocks = getattr(getattr(item, "_mgr", None), "blocks", ())
    arrays = tuple(block.values for block in blocks if isinstance(block.values, np.ndarray))
    checksum = _pickled(item)
    return Look(item, arrays, checksum, hidden=checksum is None)


def _look_at_attributes(item: Any) -> Look:
    attributes = object.__getattribute__(item, "__dict__")
    return Look(item, (type(item), *attributes.values()), tuple(attributes))


def _look_at_holder(item: Any) -> Look:
    # Asking for the dictionary makes it, and so settles what the object refers to.
    attributes = [getattr(item, "__dict__", None)] if type(item).__dictoffset__ else []
    keys = item if isinstance(item, dict) else ()
    return Look(item, (*gc.get_referents(item), *attributes, *keys))


def _look_at_stranger(item: Any) -> Look:
    """An object of some other built-in type, such as an iterator, a file or a date."""
    look = _look_at_holder(item)
    own = id(type(item)), id(getattr(item, "__dict__", None))
    if any(id(part) not in own and type(part) not in _UNCHANGING for part in look.members):
        look.hidden = True
    else:
        look.state = _pickled(item)
        look.hidden = look.blind = look.state is None
    return look


def _built_in_base(kind: type) -> type:
    """The class that lays out the object in memory, beneath those written in Python."""
    while (base := kind.__base__) and kind.__flags__ & _HEAP_TYPE and kind not in _HOLDERS:
        declared = {"__dict__", "__slots__", "__weakref__"} & vars(kind).keys()
        if not declared and kind.__basicsize__ != base.__basicsize__:
            break
        kind = base
    return kind


def _pickled(item: Any) -> int | None:
    try:
        return zlib.crc32(pickle.dumps(item))
    except MemoryError:
        raise
    except Exception:  # An object may refuse in any way that it likes.
        return None


_WAYS: dict[type, Way] = {
    list: _look_at_collection,
    tuple: _look_at_collection,
    set: _look_at_collection,
    frozenset: _look_at_collection,
    dict: lambda item: Look(item, (*item, *item.values())),
    types.FunctionType: _look_at_function,
    io.FileIO: _look_at_file,
    types.FrameType: lambda item: Look(item, hidden=True, blind=True),
    weakref.ref: lambda item: Look(item, (item(),)),
    np.random.SeedSequence: lambda item: Look(item, state=item.n_children_spawned),
}
_WAYS_OF_FAMILIES: dict[type, Way] = {
    np.ndarray: _look_at_array,
    np.void: _look_at_array,
    type: _look_at_definitions,
    types.ModuleType: _look_at_definitions,
    Artist: _look_at_artist,
    PurePath: Look,  # It fills in its own text as that is asked for.
    np.random.Generator: lambda item: Look(item, (item.bit_generator,)),
    np.random.BitGenerator: lambda item: Look(item, (item.seed_seq,), pickle.dumps(item.state)),
}
