"""Programs written for a release give the same results today, and its pickles load and work."""

import json
import math
import pickle
from zipfile import ZipFile

import pytest

from poissonbook.plots._checker import judge, precision
from project import RELEASES
from release_records import REQUIRED, attribute, attributes, exercise, interface, plain, running


def recorded(folder, name):
    return json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))


def changes(old, new, where=""):
    """What `new` has lost or altered. It may have more fields, and another processor's digits."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, item in old.items():
            yield from changes(item, new.get(key, "missing"), f"{where}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for i, pair in enumerate(zip(old, new, strict=True)):
            yield from changes(*pair, f"{where}[{i}]")
    elif isinstance(old, float) and isinstance(new, float):
        if not math.isclose(old, new, rel_tol=1e-4, abs_tol=1e-7):  # An optimiser's tolerance.
            yield f"{where}: {old} became {new}"
    elif old != new:
        yield f"{where}: {old!r} became {new!r}"


def require_none(faults):
    assert not (faults := list(faults)), "\n".join(faults[:20])


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def test_defaults_and_fields_are_as_released(release):
    today = interface()
    for name, old in recorded(release, "interface").items():
        if isinstance(old, list):
            assert set(old) <= set(today[name]), name
            continue
        for argument, default in today[name].items():
            if default == REQUIRED:
                assert old.get(argument) == REQUIRED, f"{name} needs {argument}"
            elif old.get(argument, REQUIRED) != REQUIRED:
                assert default == old[argument], f"the default of {argument} in {name}"


def test_the_program_calls_every_public_name(release):
    text = (release / "program.py").read_text(encoding="utf-8")
    with running(release) as program:
        kinds = {type(thing).__name__ for thing in unpickled(release).values()}
    called = {
        name[:-2].rpartition(".")[2] for name in recorded(release, "interface") if "(" in name
    }
    assert {name for name in called - kinds if name not in text} == set()
    assert set(program.USES) <= {name.partition(".")[0] for name in recorded(release, "objects")}


@pytest.mark.slow
def test_the_program_makes_the_same_objects(release):
    with running(release) as program:
        made = {name: exercise(program, name, thing) for name, thing in program.make().items()}
    require_none(changes(recorded(release, "objects"), made))


@pytest.mark.slow
def test_the_program_gets_the_same_results(release):
    with running(release) as program:
        require_none(changes(recorded(release, "calls"), plain(program.calls())))


def unpickled(release):
    with ZipFile(release / "pickles.zip") as pickles:
        return {name: pickle.loads(pickles.read(name)) for name in pickles.namelist()}


@pytest.mark.slow
def test_pickles_load_and_work(release):
    with running(release) as program:
        things = unpickled(release)
        used = {name: exercise(program, name, thing) for name, thing in things.items()}
        require_none(changes(recorded(release, "objects"), used))


def test_pickles_print_and_can_be_saved_again(release):
    with running(release):
        for name, thing in unpickled(release).items():
            again = pickle.loads(pickle.dumps(thing))
            assert repr(again) == repr(thing), name
            for field in attributes(type(thing)):
                attribute(again, field)  # An AttributeError if the pickle has lost it.


def test_sealed_keys_hold_the_same_answers():
    keys = {}
    for release in RELEASES[1:]:  # The first had no answer boxes.
        keys |= recorded(release, "keys")
    assert len(keys) > 100
    for key, held in keys.items():
        assert precision(key) == held["asks"]
        assert judge(repr(held["answer"]), key).startswith("Correct.")
        assert not judge(repr(3 * abs(held["answer"]) + 1), key).startswith("Correct.")


@pytest.mark.slow
def test_pickled_data_and_models_equal_new_ones(release):
    exact = ("events.marked", "dated", "region", "rate", "model", "hawkes", "cluster.", "field")
    exact += ("etas.", "trended")
    with running(release) as program:
        old, new = unpickled(release), program.make()
    for name in filter(lambda name: name.startswith(exact), old):
        assert old[name] == new[name] and new[name] == old[name], name


@pytest.mark.parametrize("new", [{}, {"x": [1.001, "a"]}, {"x": [1.0, "b"]}, {"x": [1.0]}])
def test_a_lost_or_altered_result_is_noticed(new):
    assert list(changes({"x": [1.0, "a"]}, new))
    assert not list(changes({"x": [1.0, "a"]}, {"x": [1 + 1e-9, "a"], "y": 2}))
