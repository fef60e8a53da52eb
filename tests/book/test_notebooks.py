"""What every stored notebook must be, for nbval to check all of it and for the book to be whole."""

import re

import nbformat
import pytest

import poissonbook as pb
from poissonbook_site.notebooks.sentences import reset
from project import CHAPTERS, NOTEBOOKS, PAGES, ROOT

TAGS = {"hide-input", "remove-input", "solution", "own-file", "analysis", "workspace"}
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
each_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)


def cells(path, kind):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == kind]


def prose(path):
    return "\n\n".join(cell.source for cell in cells(path, "markdown"))


def bundles(cell):
    return [output.data for output in cell.outputs if "data" in output]


def test_every_page_is_in_the_table_of_contents():
    files = [*NOTEBOOKS, *(ROOT / "book").glob("*.md")]
    assert {f"book/{path.stem}" for path in files} == set(PAGES)


@pytest.mark.parametrize("path", [*NOTEBOOKS, *ROOT.glob("book/*.md")], ids=lambda path: path.stem)
def test_prose_is_one_sentence_to_a_line(path):
    remedy = f"run: .venv/bin/python -m poissonbook_site.notebooks.sentences book/{path.name}"
    is_so = reset(path) == path.read_bytes().replace(b"\r\n", b"\n")
    assert is_so, remedy


@each_notebook
def test_every_cell_was_run_in_order(path):
    counts = [cell.execution_count for cell in cells(path, "code") if cell.source]
    assert counts == list(range(1, len(counts) + 1))


@each_notebook
def test_no_cell_is_excused_from_nbval(path):
    for cell in cells(path, "code"):
        assert set(cell.metadata.get("tags", [])) <= TAGS
        assert not re.search("NBVAL_|PYTEST_VALIDATE", cell.source)


def test_no_setting_masks_what_nbval_compares(pytestconfig):
    for option in ("nbval_lax", "nbval_sanitize_with", "sanitize_with"):
        assert not pytestconfig.getoption(option, None)


@each_notebook
def test_outputs_are_text_without_warnings_or_addresses(path):
    for cell in cells(path, "code"):
        for output in cell.outputs:
            assert output.output_type != "error" and output.get("name") != "stderr"
            assert all(kind.startswith("text/") for kind in output.get("data", {}))
            assert not re.search(r" at 0x|<Figure size|site-packages", str(output))


@each_notebook
def test_every_figure_has_a_digest(path):
    for cell in cells(path, "code"):
        drawn = len(re.findall(r"plots\.(show|explorer)\(", cell.source))
        if not re.search(r"^def .*\n(?:(?: .*)?\n)* +plots\.show\(", cell.source, re.MULTILINE):
            assert sum("text/x-digest" in bundle for bundle in bundles(cell)) >= drawn
        assert "plt.show" not in cell.source


@each_notebook
def test_links_read_well_in_jupyterlab_too(path):
    assert "%s" not in prose(path) and "`~" not in prose(path)
    for said, file in re.findall(r"\[(?:Chapters? )?(\d+)[^\]]*\]\((\d+)-", prose(path)):
        assert int(said) == int(file)


@each_chapter
def test_a_chapter_has_two_explorers_and_enough_prose(path):
    assert sum(cell.source.count("@plots.explorer(") for cell in cells(path, "code")) >= 2
    assert len(re.findall(r"\b[A-Za-z]{2,}\b", re.sub(r"\$+[^$]+\$+", "", prose(path)))) >= 2500


@each_chapter
def test_a_chapter_has_six_to_eight_exercises_with_folded_solutions(path):
    exercises = re.findall(r"\{exercise\}.*\n:label: (\S+)", prose(path))
    assert 6 <= len(exercises) <= 8
    assert re.findall(r"\{solution\} (\S+)\n:class: dropdown", prose(path)) == exercises


def test_the_appendix_credits_every_data_set():
    page = " ".join((ROOT / "book/data-sets.md").read_text(encoding="utf-8").split())
    for file in pb.datasets.path("coal").parent.glob("*.csv"):
        assert pb.datasets.credit(file.stem) in page
