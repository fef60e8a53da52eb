"""The page's kernel, run natively: which cells a cell needs, and what it starts from."""

import pytest

from poissonbook_site.live.kernel.needs import plan
from poissonbook_site.live.kernel.session import Failed, Session

RNG = "import numpy as np\nrng = np.random.default_rng(0)"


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
        (["a = [1]", "a[0] += 2", "b = a.pop()", "a"], [0, 1, 2]),
        (["a = []", "def add(x): a.append(x)", "n = add(1)", "a"], [0, 1, 2]),
        (["def f(): return a", "a = 1", "b = 2", "f()"], [0, 1]),
        (["def f(a): return a", "a = 1", "f(2)"], [0]),
        (["a = 1", "g = [lambda: a]", "h = g[0]", "a = 2", "h()"], [0, 1, 2, 3]),
        ([RNG, "x = rng.random()", "y = 1", "rng.random()"], [0, 1]),
        ([RNG, "def f(): return rng.random()", "x = f()", "rng.random()"], [0, 1, 2]),
        ([RNG, "x = rng.random()", "rng = np.random.default_rng(1)\nrng.random()"], [0]),
        ([RNG, "x = rng.random()", "def f(rng): return rng.random()"], []),
        ([RNG, "np.set_printoptions(2)", "print(1)"], [0, 1]),
        ([RNG, "np.random.seed(1)", "x = np.random.rand()", "np.random.rand()"], [0, 1, 2]),
        (["a = 1", "b = 2", "eval('a')"], [0, 1]),
        (["a = (", "b = 2", "a"], [0]),
        (["%matplotlib inline\na = 1", "b = 2", "b"], [1]),
    ],
)
def test_what_the_last_cell_needs(cells, needs):
    assert plan(cells)[-1].needs == needs


@pytest.fixture
def run():
    messages = []
    session = Session(lambda kind, **fields: messages.append({"kind": kind, **fields}))

    def run(sources, cell):
        """The cells that ran, and the text that was shown."""
        messages.clear()
        session.run(list(sources), [cell])
        ran = [message["cell"] for message in messages if message["kind"] == "begin"]
        return ran, "".join(message.get("text", "") for message in messages).strip()

    run.messages = messages
    return run


def test_a_cell_that_is_run_again_starts_from_the_same_state(run):
    cells = [
        f"{RNG}\na, b = [], np.zeros(1)",
        "a.append(rng.integers(99))\nb += 1\n(len(a), a[0], b)",
    ]
    ran, first = run(cells, 1)
    assert ran == [0, 1] and first.startswith("(1, ") and first.endswith("array([1.]))")
    assert run(cells, 1) == ([1], first)


def test_a_later_cell_does_not_reach_back(run):
    cells = ["a = 1", "a", "a = 2", "a"]
    assert [run(cells, k)[1] for k in (3, 1, 3)] == ["2", "1", "2"]


def test_an_edit_runs_again_what_lies_between(run):
    assert run(["a = 1", "b = a + 1", "c = 0", "b + c"], 3) == ([0, 1, 2, 3], "2")
    assert run(["a = 5", "b = a + 1", "c = 0", "b + c"], 3) == ([0, 1, 3], "6")


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ("raise SystemExit(3)", "SystemExit: 3"),
        ("!ls", "work in Jupyter, and not in the page"),
        ("def f(): f()\nf()", "RecursionError"),
    ],
)
def test_an_error_ends_the_cell_briefly_and_the_kernel_goes_on(run, code, shown):
    with pytest.raises(Failed, match="Cell 1 ended with an error"):
        run([code, "2"], 0)
    (error,) = [message["text"] for message in run.messages if message["kind"] == "error"]
    assert shown in error and error.count("\n") < 8
    assert run(["1", "2"], 1) == ([1], "2")
