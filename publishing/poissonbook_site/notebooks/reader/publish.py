"""Push the reader's copies to a branch of `origin`, since Colab opens notebooks from GitHub alone.

    python3 publish.py _build/html/_notebooks colab-notebooks

This is `poissonbook colab`. As a script it needs git and nothing else, so a job that may push
need install nothing. It leaves the clone's branches and files alone, never forces, and
refuses a branch that it did not make.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

MARK = ".readers-copies"
NOTICE = (
    "The book's build writes this branch, and replaces any change. Edit the notebooks' source.\n"
)
AUTHOR = {"NAME": "The book's build", "EMAIL": "build@example.invalid"}


def for_colab(notebook: dict[str, Any]) -> dict[str, Any]:
    """Colab folds only a cell that is a form, and scrolls to cells where others go by anchors."""
    cells = notebook["cells"]
    prose = [cell for cell in cells if cell["cell_type"] == "markdown"]
    for cell in cells:
        cell["metadata"]["id"], cell["source"] = cell["id"], "".join(cell["source"])
        hidden = cell["metadata"].get("jupyter", {}).get("source_hidden")
        if hidden and not cell["source"].startswith("%%"):  # A cell magic must come first.
            cell["metadata"]["cellView"] = "form"
            if "reader-setup" in cell["metadata"].get("tags", []):  # Its comment is its title.
                cell["source"] = cell["source"].replace("#", "# @title", 1)
            else:
                cell["source"] = f"# @title\n{cell['source']}"
    homes = {name: c["id"] for c in prose for name in re.findall(r'<a id="(.*?)"', c["source"])}
    for cell in prose:
        for name in homes.keys() & re.findall(r"\]\(#(.*?)\)", cell["source"]):
            cell["source"] = cell["source"].replace(f"](#{name})", f"](#scrollTo={homes[name]})")
    return notebook


def git(*arguments: str, **settings: str) -> str:
    result = subprocess.run(
        ["git", *arguments], env=os.environ | settings, capture_output=True, encoding="utf-8"
    )
    if result.returncode:
        sys.exit(f"Nothing was published, because git failed: {result.stderr.strip()}")
    return result.stdout.strip()


def publish(copies: Path, branch: str) -> None:
    if not any(copies.rglob("*.ipynb")):
        sys.exit(f"{copies} holds no notebook. Build the site, and give its folder _notebooks.")
    ref, parent = f"refs/heads/{branch}", ""
    if git("ls-remote", "origin", ref):
        git("fetch", "--quiet", "origin", ref)
        parent = git("rev-parse", "FETCH_HEAD")
        if not git("ls-tree", "--full-tree", parent, MARK):
            sys.exit(f"The branch {branch} holds other work. Name a new one in BOOK_COLAB_BRANCH.")
    tree = _tree(copies, parent)
    if parent and tree == git("rev-parse", f"{parent}^{{tree}}"):
        print(f"The branch {branch} is up to date.")
        return
    author = {f"GIT_{who}_{k}": v for who in ("AUTHOR", "COMMITTER") for k, v in AUTHOR.items()}
    parents = ["-p", parent] if parent else []
    commit = git("commit-tree", tree, *parents, "-m", "Publish the reader's copies", **author)
    git("push", "--quiet", "origin", f"{commit}:{ref}")
    print(f"The copies are on the branch {branch}.")


def _tree(copies: Path, parent: str) -> str:
    """The copies, and the wheels of earlier versions, which notebooks that were saved ask for."""
    with tempfile.TemporaryDirectory() as scratch:
        files = shutil.copytree(copies, Path(scratch, "files"))
        for path in files.rglob("*.ipynb"):
            notebook = for_colab(json.loads(path.read_bytes()))
            path.write_bytes(json.dumps(notebook, indent=1, ensure_ascii=False).encode())
        (files / MARK).write_bytes(NOTICE.encode())
        apart = {
            "GIT_DIR": git("rev-parse", "--absolute-git-dir"),
            "GIT_WORK_TREE": str(files),
            "GIT_INDEX_FILE": str(Path(scratch, "index")),
        }
        if parent:
            git("read-tree", parent, **apart)
        there = ["-C", str(files), "-c", "core.autocrlf=false"]
        git(*there, "rm", "-rf", "--cached", "--ignore-unmatch", ".", ":!*.whl", **apart)
        git(*there, "add", "--force", "--ignore-removal", ".", **apart)
        return git("write-tree", **apart)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    publish(Path(sys.argv[1]), sys.argv[2])
