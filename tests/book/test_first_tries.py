"""What a student tries first, another seed or another rate, works; a failed check says why."""

import ast
import re
from itertools import count

import pytest

from native import code_of, needs, ran, sets, steps
from project import NOTEBOOKS

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
SEED = re.compile(r"(default_rng\(|\brng=|\bseed = (?:.*, )?)(\d+)\b")
# For each notebook, text that stands once in its code, and what a student might put there.
CHANGES = {
    "01": {
        "mu, nu = 1.5": "mu, nu = 3",
        "rate, end = 2, 10": "rate, end = 1, 12",
        "mean_gap = 10": "mean_gap = 15",
        "yearly = 0.04": "yearly = 0.05",
        "dead = 2, 0.5": "dead = 3, 0.2",
        "rows = 1 / 4": "rows = 1 / 5",
    },
    "02": {
        "(level=3, amplitude=2": "(level=4, amplitude=3",
        "true_rate = 1": "true_rate = 2",
        "beta = 1, 0.5": "beta = 2, 1",
        "busy = 1, 9": "busy = 2, 6",
        "ahead = 4, 10.5, 10": "ahead = 5, 8, 6",
    },
    "03": {
        "swing = 3, 2": "swing = 4, 2",
        "peak = 10": "peak = 14",
        "mu = 2": "mu = 1",
        "dt = 0.1": "dt = 0.05",
        "scale = 20": "scale = 30",
    },
    "04": {
        "echoed = (2, 3)": "echoed = (4, 3)",
        "p = 40, 0.1": "p = 30, 0.2",
        "seed = 6,": "seed = 9,",
        "(level=3, amplitude=2, period=10), 2": "(level=4, amplitude=2, period=8), 3",
        "b = 1, 4": "b = 2, 3",
        "overseas = 1 / 5, 2": "overseas = 1 / 4, 1",
        "square = 1,": "square = 0.5,",
        "sending = 5": "sending = 7",
        "m = 30": "m = 20",
        "rates = 2, 1": "rates = 3, 2",
        "safe = 100, 0.5": "safe = 50, 0.8",
        "longest = 2, 6": "longest = 3, 4",
    },
    "05": {
        "truth = pb.Renewal(stats.gamma(4,": "truth = pb.Renewal(stats.gamma(3,",
        "pb.Poisson(1.0)": "pb.Poisson(1.5)",
        "pb.Sinusoid(2, 1, 10)\n": "pb.Sinusoid(3, 1, 10)\n",
    },
    "06": {"TAU = 1, 0.6, 1": "TAU = 1.5, 0.4, 2"},
    "07": {
        "[0.4, 0.2, 0.1]": "[0.5, 0.2, 0.2]",
        "[[0.3, 0.5,": "[[0.2, 0.6,",
        "TAU = 0.5": "TAU = 0.8",
        "PRIOR = 2, 6": "PRIOR = 2, 5",
    },
    "08": {
        "rates = 5, 15": "rates = 10, 15",
        "radius = 2.0, 0.5, 3": "radius = 3.0, 1, 2",
        "rate = 0.04": "rate = 0.01",
        "core = 100, 0.08": "core = 60, 0.12",
        "power = 0.01, 100": "power = 0.02, 25",
    },
    "09": {
        "half = 2, 1.5": "half = 3, 1",
        "variance=2, length_scale=3": "variance=1, length_scale=2",
        "(mean=3, variance=0.5": "(mean=3.5, variance=0.4",
        "level, variance=1, length_scale=14": "level, variance=1, length_scale=20",
        "end = 4, 10": "end = 5, 8",
        "T = 4, 1, 2": "T = 6, 2, 2",
        "r = 20, 5, 0.08": "r = 30, 4, 0.04",
        "T = 2, 1, 3": "T = 3, 2, 3",
        "omega = 0.5, 4, 1": "omega = 1, 3, 0.5",
    },
    "10": {
        "jump = 3, 10, 2": "jump = 4, 10, 3",
        "f = 4, np": "f = 6, np",
        "per_year = 197": "per_year = 220",
        "premium = 5, 1.25": "premium = 4, 1.15",
        "pb.Sinusoid(30, 20, 1)": "pb.Sinusoid(40, 20, 1)",
        "q = 3, 0.8": "q = 2, 0.6",
        "0.05, 20\n": "0.08, 15\n",
        "shape, 50": "shape, 30",
    },
    "12": {
        "pb.ETAS(0, 0.015, alpha=1,": "pb.ETAS(0, 0.02, alpha=0.8,",
        "magnitude = 6.0": "magnitude = 6.5",
        "pb.Omori(280,": "pb.Omori(200,",
    },
    "13": {"in (0.1, 0.5, 2)": "in (0.2, 1, 3)", "np.log(0.025)": "np.log(0.04)"},
    "14": {
        "longest = 2\n": "longest = 1\n",
        "calls = 1": "calls = 1.5",
        "OMEGA = 40, 0.8": "OMEGA = 50, 0.6",
        "tau = 4": "tau = 6",
        "up=[3, 2, 1]": "up=[6, 4, 2]",
        "runs = 0.7": "runs = 0.8",
        "rows = 0.7": "rows = 0.5",
        "longest = 20": "longest = 10",
        "t = 1, 3, 0.3": "t = 2, 3, 0.5",
        "rows = 0.6": "rows = 0.7",
        "shares = 1,": "shares = 0.5,",
        "means = 1.6": "means = 1.2",
    },
    "primer": {"[2, 0, 3, 1,": "[6, 4, 3, 5,", "truth = 2.5": "truth = 4"},
}


def changed(sources, changes):
    for old, new in changes.items():
        assert sum(source.count(old) for source in sources) == 1, old
        sources = [source.replace(old, new) for source in sources]
    return sources


def reseeded(sources, first=100):
    """Each seed gets a number of its own, so a check that repeats one fails."""
    seeds = count(first)
    return [SEED.sub(lambda found: f"{found[1]}{next(seeds)}", source) for source in sources]


def notebook(name):
    (path,) = [path for path in NOTEBOOKS if path.name.startswith(name)]
    return code_of(path)


@each_notebook
def test_no_assertion_is_bare(path):
    nodes = [node for source in code_of(path) for node in ast.walk(ast.parse(source))]
    assert [ast.unparse(n) for n in nodes if isinstance(n, ast.Assert) and not n.msg] == []


def kept_back(sources):
    """The names that later cells need, and that a failed check would leave unset or stale."""
    found, needed = set(), set()
    for source in reversed(sources):
        checked = False
        for kind, name in steps(ast.parse(source)):
            checked |= kind == "check"
            if checked and kind == "set" and name in needed:
                found.add(name)
        needed = (needed - sets(source)) | needs(source)
    return found


@each_notebook
def test_no_check_comes_before_a_definition_that_a_later_cell_needs(path):
    assert kept_back(code_of(path)) == set()


def test_such_a_check_is_noticed():
    assert kept_back(["a = 1\nassert a, 'no'\nb = c = 2", "c = a\nprint(b, c)"]) == {"b"}
    assert kept_back(["checks.agree(row)\ndef f(): pass", "g = lambda: f()"]) == {"f"}


@pytest.mark.slow
def test_a_wave_changed_without_its_area_says_so():
    sources = changed(notebook("03"), {"return level + swing": "return 4 + swing"})
    with pytest.raises(AssertionError, match="Change wave_area too"), ran(sources):
        pass


@pytest.mark.full
@pytest.mark.parametrize("name", CHANGES)
def test_every_cell_runs_with_other_seeds_and_rates(name, capsys):
    sources = changed(notebook(name), CHANGES[name])
    assert reseeded(sources) != sources
    with ran(reseeded(sources)):
        assert "std. error" in capsys.readouterr().out
