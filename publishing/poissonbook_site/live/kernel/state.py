"""What a cell leaves behind, kept so that the cells after it can start from there again.

A cell gives what it would in a run from the top of the page, whatever the reader ran before. So
the names that it set are kept, and the contents of those objects that later cells tend to change.
"""

import random
from collections.abc import Callable
from typing import Any

import numpy as np

_LARGEST_COPY = 2**20  # Bytes. A larger array that is changed in place stays changed.


class State:
    def __init__(self, before: dict[str, Any], after: dict[str, Any], touched: set[str]) -> None:
        self.deleted = before.keys() - after.keys()
        self.names = {
            name: value
            for name, value in after.items()
            if (name in touched or before.get(name, self) is not value) and name[:2] != "__"
        }
        self.resets = list(filter(None, map(_reset, self.names.values())))

    def apply(self, namespace: dict[str, Any]) -> None:
        namespace.update(self.names)
        for name in self.deleted:
            namespace.pop(name, None)
        for reset in self.resets:
            reset()


def _reset(value: Any) -> Callable[[], Any] | None:
    """A function that gives `value` its present contents again."""
    saved: Any
    if isinstance(value, np.random.Generator):
        saved = value.bit_generator.state
        return lambda: setattr(value.bit_generator, "state", saved)
    if isinstance(value, random.Random):
        saved = value.getstate()
        return lambda: value.setstate(saved)
    if type(value) is np.ndarray and value.flags.owndata and value.nbytes <= _LARGEST_COPY:
        saved = value.copy()
        return lambda: _overwrite(value, saved)
    if isinstance(value, list | dict | set):
        saved = value.copy()
        return lambda: _refill(value, saved)
    return None


def _refill(container: Any, saved: Any) -> None:
    container.clear()
    (container.extend if isinstance(container, list) else container.update)(saved)


def _overwrite(array: Any, saved: Any) -> None:
    if array.flags.writeable and array.shape == saved.shape:
        array[...] = saved
