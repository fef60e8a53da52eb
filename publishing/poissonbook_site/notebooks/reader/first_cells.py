"""The cells that a copy runs before the chapter's own. They leave one name each behind them."""

from typing import Any

from nbformat.v4 import new_code_cell

# The library is never asked for by name: it is not on PyPI, where anyone could take that name.
_INSTALL = """\
# Install the book's library, if it is missing
def _install(wheel, addresses):
    import importlib.metadata
    import importlib.util
    import subprocess
    import sys
    import tempfile
    from pathlib import Path

    found = importlib.util.find_spec("poissonbook")
    if found and found.origin:  # A mere folder of that name has no origin.
        return
    # pip may add packages, but must not replace one that this kernel has loaded.
    owners = importlib.metadata.packages_distributions()
    loaded = {name for module in list(sys.modules) for name in owners.get(module, []) if name}
    widgets = [] if importlib.util.find_spec("ipywidgets") else ["ipywidgets"]
    problems = []
    with tempfile.TemporaryDirectory() as folder:
        keep = Path(folder, "keep.txt")
        keep.write_text("".join(f"{n}==={importlib.metadata.version(n)}\\n" for n in loaded))
        pip = [sys.executable, "-m", "pip", "install", "--constraint", str(keep), *widgets]
        for source in [wheel] if Path(wheel).exists() else addresses:
            print("Installing", source)
            done = subprocess.run([*pip, source], capture_output=True, text=True, errors="replace")
            if done.returncode == 0:
                importlib.invalidate_caches()
                print("Done. Save, and reload this page for the sliders." if widgets else "Done.")
                return
            problems.append(done.stdout[-600:] + done.stderr[-600:])
    advice = (
        f"Choose Library in the download menu of the book's site, put {wheel} in {Path.cwd()} "
        "(in Colab, drop it on the Files pane), and run this cell again."
    )
    if any("ResolutionImpossible" in problem for problem in problems):
        advice = "A package named above is loaded and too old. Upgrade it, and restart the kernel."
    raise RuntimeError("\\n".join([*problems, f"The library is not installed. {advice}"]))


"""

_FETCH = """\
# Fetch the files that this notebook reads, if they are missing
def _fetch(names, folders):
    from pathlib import Path
    from urllib.parse import quote
    from urllib.request import urlopen

    for name in names:
        path, problem = Path(name), "this copy does not know the book's address"
        for folder in folders:
            if not path.exists():
                try:
                    with urlopen(folder + quote(name), timeout=60) as response:
                        content = response.read()
                except OSError as error:
                    problem = error
                    continue
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
        if not path.exists():
            print(f"Put the book's file {name} in {Path.cwd()}. It was not fetched: {problem}.")


"""


def install_cell(wheel: str, addresses: list[str]) -> Any:
    return _cell("reader-install", f"{_INSTALL}_install(\n    {wheel!r},\n    {addresses!r},\n)")


def fetch_cell(names: list[str], folders: list[str]) -> Any:
    return _cell("reader-files", f"{_FETCH}_fetch(\n    {names!r},\n    {folders!r},\n)")


def _cell(name: str, source: str) -> Any:
    """`edits.js` tells these cells from the chapter's by their tag."""
    return new_code_cell(source, id=name, metadata={"tags": ["reader-setup", "hide-input"]})
