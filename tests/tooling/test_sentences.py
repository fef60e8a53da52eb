"""Setting prose one sentence to a line moves the breaks in paragraphs, and nothing else."""

import pytest

from poissonbook_site.notebooks.sentences import one_to_a_line


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        ("One runs\non. Two? *Three!* $x$ is four.", "One runs on.\nTwo?\n*Three!*\n$x$ is four."),
        ("- One. Two\n  more.\n- Three.", "- One.\n  Two more.\n- Three."),
        ("1. One. Two.\n2. Three.", "1. One.\n   Two.\n2. Three."),
        ("A list opens at. 1. So no line may.", "A list opens at. 1.\nSo no line may."),
        ("It fell in\n1890. Then rose.", "It fell in 1890.\nThen rose."),
        (":::{note}\n:class: a\nOne. Two.\n:::", ":::{note}\n:class: a\nOne.\nTwo.\n:::"),
    ],
)
def test_prose_is_reset(given, wanted):
    assert one_to_a_line(given) == wanted == one_to_a_line(wanted)


@pytest.mark.parametrize(
    "text",
    [
        "As R. D. Clarke and Hand et al. Say, e.g. Here.",
        "Both `a. B` and $a. B$ and [1. What](a.md).",
        "```python\na = 1. # One\nb = 2\n```",
        "````markdown\n```\nOne. Two.\n```\n````",
        "$$\na. B\nc\n$$ (eq-a)",
        "| One. Two |\n|---|\n| Three. Four |",
        "## One. Two\n(label)=",
        "---\ntitle: One. Two\nauthor: A\n---",
        "A hard break.  \nStays. Here.",
        "    indented. Code\n    stays",
    ],
)
def test_the_rest_is_left(text):
    assert one_to_a_line(text) == text
