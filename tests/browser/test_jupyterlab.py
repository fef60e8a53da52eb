"""Real JupyterLab: a chapter runs, its theorems are typeset, and each kind of control redraws."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from project import CHAPTERS, ROOT, write_small_book
from servers import jupyterlab

pytestmark = pytest.mark.full

KERNEL_IS_READY = (
    "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
)
SETTINGS = ".home/CONFIG/lab/user-settings/@jupyterlab/notebook-extension"
RUN_ALL = """async () => {
    const notebook = jupyterapp.shell.currentWidget.content;
    await jupyterapp.commands.execute("notebook:run-all-cells");
    return notebook.model.sharedModel.cells.flatMap(cell => cell.outputs ?? []);
}"""


@pytest.fixture(scope="module")
def ran(watched, tmp_path_factory):
    """Opens a copy of a notebook, and runs all its cells."""
    root = tmp_path_factory.mktemp("lab")
    write_small_book(root)
    (root / SETTINGS).mkdir(parents=True)  # Have every cell on the page, in view or not.
    (root / SETTINGS / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')

    @contextmanager
    def ran(path):
        shutil.copy(path, root / "book")  # JupyterLab saves what it opens.
        with watched(
            f"{address}/lab/workspaces/{path.stem}/tree/book/{path.name}?token=test"
        ) as page:
            page.wait_for_function(KERNEL_IS_READY)
            outputs = page.evaluate(RUN_ALL)
            assert [output for output in outputs if output["output_type"] == "error"] == []
            yield page
            # jupyterlab-myst reads one notebook at a time, so cannot follow a label into another.
            page.faults[:] = [f for f in page.faults if "Cross reference target was not" not in f]

    with jupyterlab(root, root / ".home") as address:
        yield ran


def test_a_chapter_runs_and_a_slider_redraws_its_figure(ran):
    with ran(CHAPTERS[0]) as page:
        explorer = page.locator(".widget-vbox").first
        image = explorer.locator("img")
        expect(image).to_be_visible()
        before, source = image.screenshot(), image.get_attribute("src")
        explorer.locator(".noUi-handle").first.press("End")
        expect(image).not_to_have_attribute("src", source)
        assert image.screenshot() != before

        text = "\n".join(page.locator(".jp-MarkdownCell .myst").all_text_contents())
        assert "Theorem" in text and "Exercise" in text
        assert ":::" not in text and "Unknown Directive" not in text


def test_the_workbench_follows_its_curve_and_its_formula(ran):
    with ran(ROOT / "book/workbench.ipynb") as page:
        bench = page.locator(".widget-vbox").first
        image, program = bench.locator("img"), bench.locator("pre")
        expect(program).to_contain_text("heights = [1, 0.5, 2, ")
        row = bench.locator(".widget-hbox").first
        assert row.evaluate("e => e.scrollHeight <= e.clientHeight"), "the heights are cut off"
        source = image.get_attribute("src")
        bench.locator(".noUi-handle").nth(1).press("End")
        expect(program).to_contain_text("heights = [1, 10, 2, ")
        expect(image).not_to_have_attribute("src", source)

        for formula, shown in [
            ("1 + 6*(t > 12)", "return 1 + 6 * (1.0 * (t > 12))"),
            ("t - 1", "The intensity is negative at t = 0."),
            ("", "heights = [1, 10, 2, "),
        ]:
            bench.get_by_label("Or a formula in t").fill(formula)
            page.keyboard.press("Enter")
            expect(bench).to_contain_text(shown)
