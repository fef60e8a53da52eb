"""What the workbench's "Things to try" promise does happen, over many samples."""

import nbformat
import numpy as np
import pytest

import poissonbook as pb
from project import ROOT

pytestmark = pytest.mark.slow

PATH = ROOT / "book/workbench.ipynb"
SAMPLERS = ["top-down", "intervals", "rescaling", "thinning"]
FIRST_VIEW = [1, 0.5, 2, 8, 4, 3, 7, 3, 1]
PEAKED = [0, 0, 0, 10, 0, 0, 10, 0, 0]


@pytest.fixture(scope="module")
def bench():
    cells = nbformat.read(PATH, as_version=4).cells
    names = {}
    for cell in [cell for cell in cells if cell.cell_type == "code"][:2]:
        exec(cell.source.replace("plots.setup()", ""), names)
    return names


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("heights", "keep", "weight", "model", "low", "high"),
    [
        (FIRST_VIEW, 0.7, 0.6, "the truth", 0, 0.14),
        (FIRST_VIEW, 1, 0, "constant", 0.1, 0.65),
        (PEAKED, 1, 0, "constant", 0.8, 1),
        (FIRST_VIEW, 0.5, 0, "your curve", 0.7, 1),
        (FIRST_VIEW, 0.5, 0.8, "mean rate", 0.5, 1),
    ],
)
def test_how_often_a_model_is_rejected(bench, heights, keep, weight, model, low, high):
    programs = [bench["recipe"](heights, "", "thinning", keep, weight, k) for k in range(100)]
    samples = list(map(bench["run"], programs))
    tested = bench["candidate"](model, samples[0]["rate"], keep, weight)
    rejected = np.mean([pb.rescaling_test(tested, s["events"]).pvalue < 0.05 for s in samples])
    assert low <= rejected <= high


def test_comparisons_count_as_one_or_zero(bench):
    for formula, rates in [("(t>6) + (t>12)", [0, 1, 2]), ("(t>6) - (t>12)", [0, 1, 0])]:
        rate = bench["run"](bench["rate_code"]((), formula)[0])["rate"]
        assert rate(np.array([3, 9, 15])).tolist() == rates


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize(
    ("formula", "mean"),
    [("50*(t%1<0.1)", 120), ("5*(8<t<17)", 45), ("5*(17>t>=8)", 45), ("40*(t%1<0.025)", 24)],
)
def test_an_intensity_with_jumps_has_its_mean(bench, formula, mean, sampler):
    runs = [bench["run"](bench["recipe"]((), formula, sampler, 1, 0, k)) for k in range(20)]
    assert bench["mean_rate"](runs[0]["rate"], 1, 0)[1][-1] == pytest.approx(mean)
    counts = [len(made["events"]) for made in runs]
    pb.checks.agree(pb.checks.Row("count", mean, np.mean(counts), np.sqrt(mean / 20)))
    truth = bench["candidate"]("the truth", runs[0]["rate"], 1, 0)
    assert truth.compensator(24, runs[0]["events"]) == pytest.approx(mean, rel=1e-3)


def test_the_mean_with_children_is_that_of_the_closed_form(bench):
    rate, weight, fading = 3, 0.8, 0.2 / bench["TAU"]
    exact = rate / (1 - weight) * (24 - weight * (1 - np.exp(-24 * fading)) / fading)
    assert bench["mean_rate"](lambda t: rate, 1, weight)[1][-1] == pytest.approx(exact, rel=1e-4)


def test_the_check_follows_its_parameters(bench, capsys):
    cells = {cell.id: cell.source for cell in nbformat.read(PATH, as_version=4).cells}
    code = cells["check"].replace('"t/12", 0.7, 0.6', '"2", 0.5, 0').replace("0, 150", "9, 30")
    exec(code, bench | {"SAMPLERS": SAMPLERS})
    assert capsys.readouterr().out.count(" 24.0") >= 4
    with pytest.raises(ValueError, match="explode"):
        exec(code.replace("0.5, 0", "0.5, 2"), bench | {"SAMPLERS": SAMPLERS})
