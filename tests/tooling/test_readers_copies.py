"""The reader's copy of a teacher's own chapter: its prose, its first cells and its way to Colab."""

import re
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest
import yaml
from PIL import Image
from sphinx.errors import ExtensionError

from course import write_course
from poissonbook_site.notebooks.reader.first_cells import fetch_cell, install_cell
from poissonbook_site.notebooks.reader.wheel import wheel_name
from poissonbook_site.sphinx.launch import colab_branch, site_address
from project import ROOT, run, succeed
from readers_copies import chapter_code, check_copy, prose, read, rendered
from servers import served

pytestmark = pytest.mark.full

SITE = "https://some-owner.github.io/some-book/"
SETTINGS = {
    "BOOK_REPO_URL": "https://github.com/some-owner/some-book",
    "BOOK_COLAB_BRANCH": "copies",
    "BOOK_SITE_URL": SITE.rstrip("/"),
}
LITERAL = r"It costs $5 or $6, <b>&amp; *more* [a](b) \(x\) ~~y~~ `z`."
MORE = r"""
## More

It costs \$5 or \$6, \<b>\&amp; \*more\* \[a\](b) \\(x\\) ~~y~~ \`z\`.

1999\. The $n$th term is in $\pair{a}$, by {eq}`eq-area` and {cite:t}`kingman1993`.[^note]
See [the front](front.md), {numref}`sec-tall` and ``a ` tick``.

[^note]: A footnote.

| Size | Code |
|---|---|
| $\lvert x \rvert$ | `a \| b` |

3. Third
   - within

   $$
   a &= 1 \\ % A remark.
   b &= 2
   $$ (eq-two)

Term
: Its meaning.

![A dot](dot.png)

```python
print("$1")
```
"""


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    path = write_course(root := tmp_path_factory.mktemp("course"))
    notebook = read(path)
    notebook.cells += [
        nbformat.v4.new_markdown_cell(MORE),
        nbformat.v4.new_code_cell("unseen = 1", metadata={"tags": ["remove-cell"]}),
        nbformat.v4.new_code_cell('print(open("data/my marks.csv").read(), unseen)'),
    ]
    nbformat.write(notebook, path)
    Image.new("RGB", (4, 4)).save(root / "book/dot.png")
    (root / "book/data").mkdir()
    (root / "book/data/my marks.csv").write_text("7,8,9")
    (root / "book/data/private.csv").write_text("a secret")
    (root / "book/front.md").write_text("# Front\n\n```{bibliography}\n```\n")
    macros = r"macros: { R: '\mathbb{R}', pair: ['(#1, \R)', 1], unused: u }"
    with (root / "_config.yml").open("a", encoding="utf-8") as config:  # It ends under `sphinx:`.
        config.write(f"  config:\n    mathjax3_config: {{ tex: {{ {macros} }} }}\n")
    succeed("-m", "poissonbook", "build", root, **SETTINGS)
    return root


@pytest.fixture
def copies(book):
    return book / "_build/html/_notebooks"


def test_the_copy_follows_its_page_and_text_stays_text(book, copies):
    check_copy(copies.parent, "book/small", book / "book/small.ipynb", SITE)
    copy = read(copies / "book/small.ipynb")
    shown, text = rendered(copy), "\n".join(prose(copy))
    assert LITERAL in [p.text for p in shown.select("p")]
    assert not shown.select("b, s, del") and "$5" not in text
    for part in (
        "**Theorem 1.1 (First)**",
        "After [Theorem 1.1](#thm-first)",
        "by [(1.1)](#equation-eq-area)",
        f"[the front]({SITE}book/front.html)",
        "Kingman. *Poisson Processes*.",
        r"$\def\pair#1{(#1, \R)}\def\R{\mathbb{R}}\pair{a}$",
        r"$$\begin{aligned}a &= 1 \\ b &= 2\end{aligned} \tag{1.2}$$",
        "$n$&#8288;th",
        '```python\nprint("$1")\n```',
    ):
        assert part in text
    assert [code.text for code in shown.select(":is(td, p) > code")] == ["a ` tick", "a | b"]
    assert shown.select_one("ol[start='3'] ul").text.strip() == "within"
    assert shown.img["src"].startswith("data:image/png;base64,")
    assert not re.search(r"0\.33|1/3|more working", text + str(chapter_code(copy)[3:5]))


def test_the_button_opens_the_copy_on_its_branch(book):
    colab = "https://colab.research.google.com/github/some-owner/some-book/blob/copies/book/"
    pages = book / "_build/html/book"
    assert f'href="{colab}small.ipynb"' in (pages / "small.html").read_text(encoding="utf-8")
    assert "colab.research" not in (pages / "front.html").read_text(encoding="utf-8")


def test_a_new_address_builds_again_and_without_one_references_stay_legible(book, tmp_path):
    subprocess.run(["cp", "-r", book, root := tmp_path / "book"], check=True)
    succeed("-m", "poissonbook", "build", root, BOOK_REPO_URL=SETTINGS["BOOK_REPO_URL"])
    check_copy(root / "_build/html", "book/small", root / "book/small.ipynb")
    text = (root / "_build/html/_notebooks/book/small.ipynb").read_text(encoding="utf-8")
    assert "See the front, [Section 1.2](#sec-tall)" in text
    assert "some-owner" not in text  # The repository of a mere copy holds no library.


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("BOOK_SITE_URL", "example.edu/book"),
        ("BOOK_COLAB_BRANCH", "main"),
        ("BOOK_COLAB_BRANCH", "with/slash"),
    ],
)
def test_a_bad_setting_is_named(monkeypatch, name, value):
    options = {"repository_url": SETTINGS["BOOK_REPO_URL"], "repository_branch": "main"}
    config = SimpleNamespace(html_theme_options=options, html_baseurl="")
    monkeypatch.setenv(name, value)
    with pytest.raises(ExtensionError, match=f"{name} must be"):
        site_address(config), colab_branch(config)


def test_the_first_cells_name_what_was_published(copies):
    install, fetch = read(copies / "book/small.ipynb").cells[2:4]
    homes = [f"{SITE}_notebooks/", "https://raw.githubusercontent.com/some-owner/some-book/copies/"]
    assert repr([home + wheel_name() for home in homes]) in install.source
    assert repr([f"{home}book/" for home in homes]) in fetch.source
    files = {path.relative_to(copies).as_posix() for path in copies.rglob("*.*")}
    assert files == {wheel_name(), "book/small.ipynb", "book/data/my marks.csv"}


def test_files_are_fetched_once_and_a_readers_own_are_kept(copies, tmp_path):
    name, asked = "data/my marks.csv", []
    with served(copies, asked) as address:
        code = fetch_cell([name], [f"{address}/gone/", f"{address}/book/"]).source
        assert succeed("-c", code, cwd=tmp_path) == ""
        assert (tmp_path / name).read_text() == "7,8,9"
        (tmp_path / name).write_text("mine")
        succeed("-c", code, cwd=tmp_path)
    assert (tmp_path / name).read_text() == "mine" and len(asked) == 2
    assert "Put the book's file a.csv" in succeed("-c", fetch_cell(["a.csv"], []).source)


def test_the_install_cell_does_nothing_beside_the_library(tmp_path):
    no_pip = "import subprocess; del subprocess.run\n"
    assert succeed("-c", no_pip + install_cell("a.whl", ["b.whl"]).source, cwd=tmp_path) == ""


@pytest.fixture
def student(tmp_path):
    """Runs code in a Python that has this one's packages, but an old tqdm and not the library.

    Its pip has no index, and knows of one newer tqdm.
    """
    succeed("-m", "venv", "--without-pip", home := tmp_path / "env")
    paths = sysconfig.get_paths("venv", {"base": str(home), "platbase": str(home)})
    own = Path(paths["purelib"])
    (own / "others.pth").write_text(sysconfig.get_path("purelib"))

    def tqdm(version):
        info = f"tqdm-{version}.dist-info"
        files = {
            "tqdm/__init__.py": f"__version__ = '{version}'",
            f"{info}/METADATA": f"Metadata-Version: 2.1\nName: tqdm\nVersion: {version}\n",
            f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            f"{info}/RECORD": "",
        }
        files[f"{info}/RECORD"] = "".join(f"{name},,\n" for name in files)
        with zipfile.ZipFile(path := tmp_path / f"tqdm-{version}-py3-none-any.whl", "w") as wheel:
            for name, text in files.items():
                wheel.writestr(name, text)
        return path

    zipfile.ZipFile(tqdm("1.0")).extractall(own)
    tqdm("99.0")
    python = Path(paths["scripts"], Path(sys.executable).name)
    offline = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path)}
    return lambda code: run("-c", code, python=python, cwd=tmp_path, **offline)


def test_the_install_cell_installs_and_replaces_nothing_that_is_loaded(copies, student, tmp_path):
    (tmp_path / "poissonbook").mkdir()  # Such as a clone.
    assert "Choose Library in the download" in student(install_cell(wheel_name(), []).source).stdout
    with served(copies) as address:
        addresses = [f"{address}/gone/{wheel_name()}", f"{address}/{wheel_name()}"]
        refused = student(f"import tqdm\n{install_cell(wheel_name(), addresses[1:]).source}")
        assert refused.returncode and "tqdm" in refused.stdout
        assert "is loaded and too old" in refused.stdout.splitlines()[-1]
        assert student("import tqdm; print(tqdm.__version__)").stdout == "1.0\n"

        code = f"import numpy\n{install_cell(wheel_name(), addresses).source}"
        assert student(code).stdout.endswith("Done.\n")
    used = "import poissonbook as pb; print(len(pb.datasets.coal()), pb.__file__)"
    assert student("import tqdm; print(tqdm.__version__)").stdout == "99.0\n"
    real_tqdm = f"import sys; sys.path.insert(0, {sysconfig.get_path('purelib')!r})\n"
    assert student(real_tqdm + used).stdout.startswith(f"191 {tmp_path / 'env'}")


def git(folder, *arguments):
    command = ["git", "-C", folder, "-c", "user.name=A", "-c", "user.email=a@example.invalid"]
    return subprocess.check_output([*command, *arguments], encoding="utf-8").strip()


def test_publishing_writes_its_own_branch_and_no_other(copies, tmp_path):
    origin, clone, later = tmp_path / "origin", tmp_path / "clone", tmp_path / "later"
    git(tmp_path, "init", "-q", "--bare", "-b", "main", origin)
    git(tmp_path, "init", "-q", "-b", "main", clone)
    git(clone, "remote", "add", "origin", origin)
    git(clone, "commit", "-q", "--allow-empty", "-m", "Start")
    git(clone, "push", "-q", "origin", "main", "main:notes")
    before = git(origin, "show-ref").splitlines()

    def publish(folder, branch):
        return run(
            ROOT / "publishing/poissonbook_site/notebooks/reader/publish.py",
            folder,
            branch,
            cwd=clone,
        ).stdout

    assert "holds other work" in publish(copies, "notes")
    assert "holds no notebook" in publish(later, "copies")
    assert "are on the branch" in publish(copies, "copies")
    assert "up to date" in publish(copies, "copies")
    colab = nbformat.reads(git(origin, "show", "copies:book/small.ipynb"), as_version=4)
    nbformat.validate(colab)
    copy = read(copies / "book/small.ipynb")
    for theirs, ours in zip(chapter_code(colab), chapter_code(copy), strict=True):
        folded = "jupyter" in ours.metadata
        assert theirs.source == "# @title\n" * folded + ours.source
        assert ("cellView" in theirs.metadata) == folded
    cells = {cell.metadata.id: cell.source for cell in colab.cells}
    assert "**Theorem 1.1" in cells[re.search(r"Theorem 1.1]\(#scrollTo=(.*?)\)", str(cells))[1]]
    (closed,) = colab.metadata.colab.collapsed_sections
    assert cells[closed] == "#### Solution to Exercise 1.1 (Solved)"

    later.mkdir()
    nbformat.write(copy, later / "other.ipynb")
    assert "are on the branch" in publish(later, "copies")
    names = git(origin, "ls-tree", "-r", "--name-only", "copies").splitlines()
    assert names == [".readers-copies", "other.ipynb", wheel_name()]
    assert git(origin, "rev-list", "--count", "copies") == "2"
    assert git(origin, "show-ref").splitlines()[1:] == before
    assert git(clone, "status", "--porcelain") == "" and git(clone, "branch") == "* main"


def test_the_workflow_publishes_the_copies_before_the_site():
    workflow = yaml.safe_load((ROOT / ".github/workflows/book.yml").read_text(encoding="utf-8"))
    *_, copies, site = workflow["jobs"]["deploy"]["steps"]
    assert workflow["env"]["BOOK_COLAB_BRANCH"] and "deploy-pages" in site["uses"]
    script, folder, branch = copies["run"].split()[-3:]
    assert (ROOT / script).exists() and (folder, branch) == (
        "_build/_notebooks",
        '"$BOOK_COLAB_BRANCH"',
    )
