"""The page's kernel, run natively: a cell gives what a run from the top gives, and little runs."""

import json
import os
import random
import subprocess
import sys
from contextlib import ExitStack

import pytest

import random_chapters
from native_page import opened
from poissonbook_site.live.kernel.session import Session

pytestmark = pytest.mark.slow

NUMPY = "import numpy as np"
RNG = f"{NUMPY}\nrng = np.random.default_rng(0)"
CACHED = "import functools\nk = 1\nf = functools.cache(lambda: k)"
STEPS = 30  # Of each random reader.


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    random_chapters.furnish(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)


@pytest.fixture
def open_page():
    with ExitStack() as stack:
        yield lambda *cells: stack.enter_context(opened(cells))


def random_reader(seed):
    """Yields each claim that the kernel makes, as the code, a cell, and what it should print."""
    rng = random.Random(seed)
    author = random_chapters.Author(rng)
    book = author.chapter()
    cells, outputs = list(book), {}
    with opened(tuple("\n".join(cell) for cell in book)) as page:
        for _ in range(STEPS):
            cell, action = rng.randrange(1, len(book)), rng.random()
            if action < 0.25:
                cells[cell] = author.edit(cells[cell])
            elif action < 0.45 and (edited := [k for k, c in enumerate(cells) if c != book[k]]):
                cell = rng.choice(edited)
                cells[cell] = book[cell]
            page.sources = ["\n".join(cell) for cell in cells]
            for target in [rng.randrange(1, len(book))] * rng.randrange(3):
                printed = page.run(target)
                if errors := page.sent("error"):
                    yield page.sources, errors[0]["cell"], None
                    continue
                yield page.sources, target, printed
                (holds,) = page.sent("holds")
                outputs[holds["runs"][target]] = printed
                for number, run in holds["runs"].items():
                    if run in outputs:
                        yield page.sources, number, outputs[run]
                for number in holds["printed"]:
                    yield page.sources, number, page.book


@pytest.mark.skipif(not hasattr(os, "fork"), reason="each fresh run is a forked process")
@pytest.mark.parametrize(
    "seeds", [range(30), pytest.param(range(30, 130), marks=pytest.mark.full)], ids=str
)
def test_random_edits_runs_and_resets_give_what_a_fresh_run_from_the_top_gives(seeds):
    claims = [(seed, *claim) for seed in seeds for claim in random_reader(seed)]
    chapters = list({tuple(c) for claim in claims for c in claim if isinstance(c, list | tuple)})
    fresh = subprocess.run(
        [sys.executable, "-B", random_chapters.__file__],
        input=json.dumps(chapters),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    truth = dict(zip(chapters, map(json.loads, fresh.stdout.splitlines()), strict=True))
    for seed, sources, cell, claimed in claims:
        printed = truth[claimed][cell] if isinstance(claimed, tuple) else claimed
        listing = "".join(f"\n# Cell {k}\n{code}" for k, code in enumerate(sources[: cell + 1]))
        assert truth[tuple(sources)][cell : cell + 1] == [printed], f"Seed {seed}:{listing}"
    assert sum(claimed is None for *_, claimed in claims) > len(seeds) / 3
    assert len(claims) > 100 * len(seeds)


@pytest.mark.parametrize("by", ["the book", "the reader"])
@pytest.mark.parametrize(
    ("a", "b", "c", "right"),
    [
        ("W = np.ones((2, 2))", "for row in W: row /= row.sum()", "print(W.sum())", "2.0"),
        ("levels = np.linspace(0, 28, 25)", "", "levels *= 2; print(levels[-1])", "56.0"),
        ("np.random.seed(0)", "", "print(np.random.poisson(5, 4))", "[9 5 6 5]"),
        ("import pandas\nt = pandas.DataFrame({'x': [1]})", "", "t.x *= 60; print(t.x[0])", "60"),
        (
            "rates = {'a': 1}\ndef double(r):\n    r['a'] *= 2\n    return r",
            "print(double(rates))",
            "print(rates)",
            "{'a': 2}",
        ),
        ("big = np.zeros(10**6)", "", "big += 1; print(big[-1])", "1.0"),
        ("a = np.zeros(2)\nflat = a.flat", "flat[0] = 5", "a += 1; print(a)", "[6. 1.]"),
        (
            "class A(np.ndarray):\n    base = property(lambda _: 1 / 0)\na = np.ones(1).view(A)",
            "a += 1",
            "a += 1; print(a[0])",
            "3.0",
        ),
        ("lines = iter('abc')", "next(lines)", "print(next(lines))", "b"),
        ("import helper", "helper.note(1)", "print(helper.note(2))", "2"),
        (
            "log = open('new.txt', 'a')",
            "log.write('x'); log.close()",
            "print(*open(log.name))",
            "x",
        ),
        (
            "from matplotlib.figure import Figure\nax = Figure().subplots()",
            "ax.plot([1])",
            "ax.plot([2]); print(len(ax.lines))",
            "2",
        ),
    ],
)
def test_the_third_cell_gives_the_same_right_result_twice(open_page, by, a, b, c, right):
    cells = [NUMPY, a, b, c]
    page = open_page(*(cells if by == "the book" else [NUMPY, "", "", ""]))
    page.sources = cells
    assert page.run(3) == page.run(3) == f"{right}\n"


@pytest.mark.parametrize(
    "change",
    ["years -= 1900", "np.set_printoptions(precision=1)", "np.e = 3", "setattr(np, 'e', 3)"],
)
def test_reset_brings_back_the_books_results(open_page, change):
    page = open_page(f"{NUMPY}\nyears = np.array([1900.125])", "", "print(years, np.e)")
    book = page.run(2)
    page.run(1, change)
    assert page.run(2) != book
    page.reset(1)
    assert page.run(2) == book == "[1900.125] 2.718281828459045\n"


def test_a_sample_with_no_seed_is_new_each_time(open_page):
    page = open_page(NUMPY, "")
    assert page.run(1, "print(np.random.random())") != page.run(1)


@pytest.mark.parametrize(
    ("cells", "needs"),
    [
        (["a = 1", "b = 2", "a"], [0]),
        (["a = 1", "a = 2", "a"], [1]),
        (["a = 1", "b = a", "c = 0", "b"], [0, 1]),
        (["a = 1", "a = 2\na"], []),
        (["a = 1", "for a in [2]: print(a)"], []),
        (["a = 1", "if a > 1: a = 2", "a"], [0, 1]),
        (["a = [1]", "a.append(2)", "print(a)", "a"], [0, 1]),
        (["a = []", "def add(x): a.append(x)", "n = add(1)", "a"], [0, 1, 2]),
        (["def f(): return a", "a = 1", "b = 2", "f()"], [0, 1]),
        (["def f(a): return a", "a = 1", "f(2)"], [0]),
        ([RNG, "x = rng.random()", "y = 1", "rng.random()"], [0, 1]),
        ([RNG, "x = rng.random()", "rng = np.random.default_rng(1)\nrng.random()"], [0]),
        ([RNG, "x = rng.random()", "def f(rng): return rng.random()"], []),
        ([RNG, "np.set_printoptions(2)", "print(1)"], [0, 1]),
        (["a = 1", "b = 2", "eval('a')"], [0, 1]),
        (["%matplotlib inline\na = 1", "b = 2", "b"], [1]),
    ],
)
def test_an_unedited_page_runs_only_what_the_last_cell_needs_and_that_once(open_page, cells, needs):
    page, last = open_page(*cells), len(cells) - 1
    page.run(last)
    assert sorted(page.ran) == [*needs, last]
    page.run(last)
    assert page.ran == [last]


def test_an_edit_runs_again_what_it_bears_on_and_tells_what_holds(open_page):
    page = open_page("a = 1", "b = a + 1", "c = 0", "d = 0", "print(b + c)", "print(d)")
    assert page.run(4) == "2\n"
    page.sources[0] = "a = 5"
    assert (page.run(4), page.ran) == ("6\n", [0, 1, 4])
    assert page.sent("holds")[0]["printed"] == [2, 3, 5]


def test_a_cell_that_fills_a_cache_is_skipped_until_the_cached_result_may_be_old(open_page):
    page = open_page(CACHED, "f()", "", "print(f())", "k = 2", "print(f())")
    assert (page.run(3), page.ran) == ("1\n", [0, 3])
    page = open_page(CACHED, "f()", "k = 2", "print(f())")
    assert page.run(3) == "1\n"
    page = open_page(CACHED, "f()", "", "print(f())")
    page.sources[2] = "k = 2"
    assert page.run(3) == "1\n"


def test_with_no_facts_nothing_is_skipped():
    begun = []
    Session(lambda kind, **fields: kind == "begin" and begun.append(fields["cell"])).run(
        ["a = 1", "b = 2", "a"], [2]
    )
    assert begun == [0, 1, 2]


def test_nothing_computed_from_a_file_outlives_it(open_page, tmp_path):
    page = open_page("text = open('log.txt').read()", "print(text)")
    assert page.run(1) == "\n"
    page.session.forget(["log.txt"])
    (tmp_path / "log.txt").write_text("new")
    assert page.run(1) == "new\n"
    assert page.sent("holds")[0]["printed"] == []


@pytest.mark.parametrize(
    ("check", "reason"),
    [
        ("assert rate * 20 == 60", "it compared 80 with 60."),
        ("assert np.isclose(rate / 3, 1)", "it compared 1.333333333 with 1."),
        ("assert rate in [3], 'the rate is not 3'", "the rate is not 3."),
        ("assert not rate", "this is not true."),
        ("checks.agree(checks.Row('mean', 3, rate, 0.1))", "mean: simulation gave 4 and theory 3"),
    ],
)
def test_a_failed_check_explains_itself_and_blocks_nothing(open_page, check, reason):
    page = open_page(f"{NUMPY}\nfrom poissonbook import checks\nrate = 4", "", "")
    page.run(1, f"{check}\nlater = 7")
    assert f"A check failed: {reason}" in page.said("check")
    assert f"In cell 2, line 1:\n    {check}" in page.said("check")
    assert page.run(2, "print(later)") == "7\n"


def test_a_name_that_is_set_and_then_deleted_is_gone(open_page):
    page = open_page("x = 1", "", "print(x)")
    page.run(1, "x = 2\ndel x")
    assert page.run(2) == "" and "NameError" in page.said("error")


def test_an_old_value_does_not_stand_in_for_one_that_failed_its_check(open_page):
    page = open_page("x = 1\ndef f(): assert False", "", "print(x)")
    page.run(1, "x = f()")
    assert page.run(2) == "" and "NameError" in page.said("error")


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ("raise SystemExit(3)", "SystemExit: 3"),
        ("!ls", "work in Jupyter, and not in the page"),
        ("def f(): f()\nf()", "RecursionError"),
        ("return 1", "SyntaxError"),
        ("raise MemoryError", "Out of memory"),
    ],
)
def test_an_error_ends_the_cell_briefly_and_the_kernel_goes_on(open_page, code, shown):
    page = open_page("1", "2")
    page.sources[0] = code
    page.run(1)
    (error,) = page.sent("error")
    assert error["cell"] == 0 and shown in error["text"] and error["text"].count("\n") < 8
    page.reset(0)
    assert (page.run(1), page.ran) == ("2\n", [1])
