"""A book of one short chapter with all that a course needs: theorems, exercises and problems."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell

from poissonbook import plots
from project import write_small_book

TEXT = r"""
## Theory

```{index} dartboard
```

:::{prf:theorem} First
:label: thm-first
Surely $e^{i\pi} = -1$.
:::

:::{prf:definition} Second
:label: def-second
After {prf:ref}`thm-first`, let

$$
\Lambda = \int_0^T \lambda(t)\,dt .
$$ (eq-area)
:::

:::{exercise} Solved
:label: ex-solved
Find the area.
:::

:::{solution} ex-solved
:class: dropdown
The secret working.
:::
"""
# The box is too tall to follow its heading on the same page of the PDF, so both move to the next.
PROBLEM = """\
(sec-tall)=
## Problems

<div style="height: 240mm; break-inside: avoid">A tall box.</div>

::::{admonition} Problem 1.1 (The first call)
:class: problem

Calls come at 3 an hour. What is the mean wait, $1/\\lambda$?

:::{hint}
:class: dropdown
The wait is exponential.
:::
::::"""


def write_course(root):
    """Returns the chapter's path."""
    path = write_small_book(root)
    notebook = nbformat.read(path, as_version=4)
    notebook.cells[2].source = notebook.cells[2].source.replace('."', '.", caption="$5 or $6"')
    notebook.cells[3].source = notebook.cells[3].source.replace('.",', '.", caption="<b>Up</b>",')
    notebook.cells[3].metadata.tags = ["hide-input"]
    checker = f'plots.checker("1.1", "{plots.seal(1 / 3)}")'
    notebook.cells += [
        new_markdown_cell(TEXT),
        new_code_cell('print("more", "working")', metadata={"tags": ["solution"]}),
        new_markdown_cell(PROBLEM),
        new_code_cell(checker, metadata={"tags": ["remove-input"]}),
        new_code_cell("", id="workspace-1-1", metadata={"tags": ["workspace"]}),
    ]
    nbformat.write(notebook, path)
    (root / "book/front.md").write_text("# Front\n\nSee [the theory](small.ipynb#theory).\n")
    (root / "_toc.yml").write_text(
        "format: jb-book\nroot: book/front\nparts:\n"
        "- {caption: Only part, numbered: 2, chapters: [file: book/small]}\n"
    )
    return path
