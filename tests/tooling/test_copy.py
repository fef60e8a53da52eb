"""`poissonbook copy` and `pin`: text alone, any chapters, and the files to host it by."""

import errno
import json
import os
import tomllib
from importlib.metadata import Distribution
from pathlib import Path
from zipfile import ZipFile

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.version import Version

import poissonbook as pb
from poissonbook_site.cli.main import main
from poissonbook_site.course import edition
from project import NOTEBOOKS, RELEASES, ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
COMMIT = "0123456789abcdef0123456789abcdef01234567"


def names(root):
    return {path.relative_to(root).as_posix() for path in root.rglob("*") if path.is_file()}


@pytest.fixture
def installed_from(monkeypatch):
    def pretend(origin):
        real = Distribution.from_name("poissonbook")

        class Installed:
            def read_text(self, name):
                return json.dumps(origin) if name == "direct_url.json" else real.read_text(name)

        monkeypatch.setattr("poissonbook_site.course.hosting.distribution", lambda _: Installed())

    return pretend


def test_a_copy_is_the_whole_text_and_no_machinery(tmp_path):
    assert main(["copy", str(copy := tmp_path / "my book")]) == 0
    for path in [*NOTEBOOKS, ROOT / "_toc.yml", ROOT / "_config.yml", ROOT / "LICENSE"]:
        assert (copy / path.relative_to(ROOT)).read_bytes() == path.read_bytes()
    assert not {Path(name).suffix for name in names(copy)} & {".py", ".js", ".mjs", ".whl"}


@pytest.mark.parametrize(
    ("wanted", "numbers", "parts"),
    [("1,3,4", [1, 3, 4], 2), ("14, 03,3", [3, 14], 3), ("5-7,11", [5, 6, 7, 11], 4)],
)
def test_a_copy_of_some_chapters(tmp_path, wanted, numbers, parts):
    assert main(["copy", str(tmp_path), "--chapters", wanted]) == 0
    assert sorted(int(path.name[:2]) for path in tmp_path.glob("book/[0-9]*")) == numbers
    contents = yaml.safe_load((tmp_path / "_toc.yml").read_bytes())
    listed = [page["file"] for part in contents["parts"] for page in part["chapters"]]
    pages = [path for path in tmp_path.glob("book/*") if path.suffix in (".md", ".ipynb")]
    assert {contents["root"], *listed} == {f"book/{path.stem}" for path in pages}
    assert len(contents["parts"]) == parts


def test_a_failed_copy_leaves_nothing_and_can_be_tried_again(tmp_path, monkeypatch, capsys):
    written, fsync = [], os.fsync

    def fill_up(file):
        written.append(file)
        if len(written) == 9:
            raise OSError(errno.ENOSPC, "No space left on device")
        fsync(file)

    monkeypatch.setattr(os, "fsync", fill_up)
    assert main(["copy", str(tmp_path / "new/course")]) == 1
    assert capsys.readouterr().err.endswith("No space left on device\n")
    assert list(tmp_path.iterdir()) == []
    assert main(["copy", str(tmp_path / "new/course")]) == 0


def test_a_new_repository_keeps_its_own_readme(tmp_path):
    (tmp_path / "README.md").write_text("Mine")
    assert main(["copy", str(tmp_path), "--chapters", "1"]) == 0
    assert (tmp_path / "README.md").read_text() == "Mine"


@pytest.mark.parametrize(("given", "name"), [("~draft", "~draft"), ("./-dash", "-dash")])
def test_the_next_step_works_for_an_awkward_name(tmp_path, monkeypatch, capsys, given, name):
    monkeypatch.chdir(tmp_path)
    assert main(["copy", given, "--chapters", "1"]) == 0
    assert (tmp_path / name / "_toc.yml").exists()
    assert f"./{name}" in capsys.readouterr().out


def test_a_copy_asks_for_the_public_commit_that_made_it(tmp_path, installed_from):
    installed_from({"url": "https://github.com/o/book.git", "vcs_info": {"commit_id": COMMIT}})
    main(["copy", str(tmp_path), "--chapters", "1"])
    for name, extras in [("requirements.txt", {"book"}), ("binder/requirements.txt", set())]:
        need = Requirement((tmp_path / name).read_text().splitlines()[1])
        assert (need.url, need.extras) == (f"git+https://github.com/o/book.git@{COMMIT}", extras)
    main(["pin", str(tmp_path)])
    assert not (tmp_path / "wheels").exists()


@pytest.mark.parametrize(
    "url", ["file:///home/me/book", "https://me:secret@github.com/o/book", "ssh://git@host/book"]
)
def test_with_no_public_source_pin_puts_the_package_in_the_copy(tmp_path, installed_from, url):
    installed_from({"url": url, "vcs_info": {"commit_id": COMMIT}})
    main(["copy", str(tmp_path), "--chapters", "1"])
    (tmp_path / "wheels").mkdir()
    (tmp_path / "wheels/poissonbook-0.9-py3-none-any.whl").write_bytes(b"older")
    with (tmp_path / "binder/requirements.txt").open("a") as file:
        file.write("seaborn\n")
    for _ in range(2):
        assert main(["pin", str(tmp_path)]) == 0
    lines = (tmp_path / "binder/requirements.txt").read_text().splitlines()
    assert lines.count("seaborn") == 1 and not any("secret" in x or "/home" in x for x in lines)
    assert list(tmp_path.glob("wheels/*")) == [tmp_path / lines[1]]
    members = ZipFile(tmp_path / lines[1]).namelist()
    assert {"poissonbook_site/cli/main.py", "poissonbook/_source/_toc.yml"} <= set(members)


def test_the_wheel_carries_what_a_copy_is_made_from():
    included = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    assert included == {name: f"poissonbook/_source/{name}" for name in edition.BESIDE_TEXT}


def test_the_version_is_later_than_any_release_so_that_pip_upgrades():
    assert PROJECT["project"]["version"] == pb.__version__ == edition.VERSION
    assert all(Version(pb.__version__) > Version(r.name.partition("-")[0]) for r in RELEASES)


def test_binder_has_the_pins_that_are_tested():
    def pins(name):
        return [line for line in (ROOT / name).read_text().splitlines() if "==" in line]

    binder = pins("binder/requirements.txt")
    python = {"python_full_version": (ROOT / "binder/runtime.txt").read_text().strip()[7:]}
    tested = map(Requirement, pins("requirements.txt"))
    tested = {f"{r.name}{r.specifier}" for r in tested if not r.marker or r.marker.evaluate(python)}
    assert binder and set(binder) <= tested
    assert "-e ." in (ROOT / "binder/requirements.txt").read_text().splitlines()
