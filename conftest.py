"""Settings shared by the docstring examples, the tests and nbval."""

import os

# Before numpy loads, and inherited by every kernel that nbval starts. A progress bar appears or
# not according to the machine's speed, so it has no place in a compared output.
os.environ["TQDM_DISABLE"] = "1"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pytest
from hypothesis import settings

import poissonbook as pb

settings.register_profile("book", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("book")


@pytest.fixture(autouse=True)
def _docstring_names(doctest_namespace):
    doctest_namespace.update(np=np, pb=pb)


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")
    parser.addoption("--quick", action="store_true", help="leave out slow tests, and any site")
    parser.addoption("--full", action="store_true", help="add the slowest tests")


def pytest_collection_modifyitems(config, items):
    # The slowest files go first, so that no worker is left with one at the end.
    slow = ("tests/browser/", "tests/tooling/", "book/")
    items.sort(key=lambda item: not item.nodeid.startswith(slow))
    config.hook.pytest_deselected(items=[item for item in items if not _is_wanted(item, config)])
    items[:] = [item for item in items if _is_wanted(item, config)]


def _is_wanted(item, config):
    if item.get_closest_marker("full"):
        return config.getoption("--full")
    is_slow = item.get_closest_marker("slow") or item.nodeid.startswith("tests/browser/")
    return not (is_slow and config.getoption("--quick"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"--no-skips forbids this: {report.longrepr}"
    return report
