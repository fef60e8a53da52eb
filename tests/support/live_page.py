"""Driving Python in a page as a reader does, and reading what it shows."""

from difflib import ndiff

from axe_playwright_python.sync_playwright import Axe

PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}
SHOWN = """() => Book.cells.all.map(({output}) => {
    const parts = selector => [...output?.element.querySelectorAll(selector) ?? []];
    return {
        text: parts(".live-text").map(part => part.textContent).join(""),
        digests: parts("canvas").map(canvas => canvas.dataset.digest),
        trouble: parts(".live-warning, .live-error, .live-check, .live-stderr:not([hidden])")
            .map(part => part.textContent),
    };
})"""
STICKING_OUT = """() => {
    const scrolls = e => e && !e.matches("article") &&
        (getComputedStyle(e).overflowX == "auto" || scrolls(e.parentElement));
    const parts = "article :is(p, li, dt, h1, h2, h3, img, pre, table, input, mjx-container > svg)";
    return [...document.querySelectorAll(parts)]
        .filter(e => e.getBoundingClientRect().right > innerWidth + 1 && !scrolls(e.parentElement))
        .map(e => e.outerHTML.slice(0, 120));
}"""
RUN_THE_REST = """async () => {  // Those whose code the site does not show.
    const cells = Book.cells.all.filter(cell => !cell.input).map(cell => cell.number);
    return Book.cells.run(cells, new Book.Status());
}"""
DROP = """(panel, [name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    panel.dispatchEvent(new DragEvent("drop", {dataTransfer, cancelable: true}));
}"""
PIXELS = """canvas => {
    const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return new Uint32Array(data.buffer).reduce((sum, pixel) => (sum * 31 + pixel) % 1e12, 0);
}"""


def press(within, name):
    within.get_by_role("button", name=name, exact=True).click()


def settle(page):
    """Wait until Python has nothing left to do."""
    page.wait_for_function("Book.python.idle", timeout=900_000, polling=20)


def said(within):
    return within.locator(".live-status [role=status]").first


def go_live(explorer):
    explorer.locator(".live-bar button:visible").first.click()
    settle(explorer.page)
    trouble = [
        said(explorer).text_content(),
        *explorer.page.locator(".live-error").all_inner_texts(),
    ]
    assert trouble[0] == "", trouble
    assert explorer.locator("canvas").is_visible()


def pixels(explorer):
    return explorer.locator("canvas").evaluate(PIXELS)


def state_of(cell):
    """Whether its output is marked as the `book`'s, as `current` or as `stale`."""
    return cell.get_attribute("data-state")


def code_in(cell):
    return cell.locator(".CodeMirror").evaluate("e => e.CodeMirror.getValue()")


def unfold_everything(page):
    page.evaluate("document.querySelectorAll('.cell_input').forEach(Book.unfold)")


def cell_number(page, number):
    """The code cell of this number, from 1."""
    return page.locator(f".cell.tag_code-{number - 1}")


def rewrite(cell, code):
    if not cell.locator(".CodeMirror").count():
        press(cell, "Edit")
    cell.get_by_role("textbox").first.press("ControlOrMeta+a")
    cell.locator(".CodeMirror").evaluate("(e, code) => e.CodeMirror.replaceSelection(code)", code)


def run_cell(cell, code=None):
    """Run a cell, after an edit if `code` is given. Returns its output."""
    if code is not None:
        rewrite(cell, code)
    press(cell, "Run")
    settle(cell.page)
    return cell.locator(".live-output")


def stored(cell):
    text, digests = "", []
    for output in cell.outputs:
        data = output.get("data", {})
        if "text/x-digest" in data:
            digests.append(data["text/x-digest"])
        elif "book-caption" not in data.get("text/html", ""):
            text += f"{data['text/plain']}\n" if data else output.text
    return {"text": text, "digests": digests, "trouble": []}


def lines(shown):
    parts = [shown["text"], *shown["digests"], *shown["trouble"]]
    return "\n-----\n".join(parts).split("\n")


def assert_as_stored(shown, cells):
    """What SHOWN found in the page is the text and the digests that these cells store."""
    found = zip(shown, map(stored, cells), strict=True)
    differences = [
        f"cell {number}: {line}"
        for number, (live, kept) in enumerate(found, start=1)
        for line in ndiff(lines(kept), lines(live))
        if line[0] in "+-"
    ]
    assert not differences, "\n".join(differences)


def serious_faults(page, theme):
    """What axe-core finds in the article."""
    page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
    page.evaluate("document.getAnimations().forEach(animation => animation.finish())")
    # To preload, axe would fetch the theme's imported style sheet from a wrong address.
    options = {"resultTypes": ["violations"], "preload": False}
    if theme == "dark":  # Only the colours differ.
        options["runOnly"] = ["color-contrast", "link-in-text-block"]
    found = Axe().run(page, "article.bd-article", options).response["violations"]
    serious = [v for v in found if v["impact"] in ("serious", "critical")]
    return [(v["id"], len(v["nodes"]), v["nodes"][0]["html"][:200]) for v in serious]


def assert_fit_for_all(page):
    """As it stands now, the page passes axe-core in both themes, and fits a phone."""
    assert serious_faults(page, "dark") == serious_faults(page, "light") == []
    size = page.viewport_size
    page.set_viewport_size(PHONE["viewport"])
    page.wait_for_function("document.documentElement.scrollWidth <= 390", timeout=10_000)
    page.set_viewport_size(size)
