"""Write a formula so that MathJax (Colab, Jupyter) and KaTeX (VS Code) both find and read it."""

import re
from typing import Any

_COMMENT = re.compile(r"(\\.)|%.*")
_ENVIRONMENT = re.compile(r"\\begin(\{.*?\}).*?\\end\1")


def formula(element: Any, macros: dict[str, Any]) -> str:
    """On one line, since a viewer would take a quotation's `>` on a second for part of it."""
    number = element.select_one(".eqno")
    tex = "".join(part.text for part in element.children if part is not number).strip()
    if tex.startswith((r"\(", r"\[")):
        tex = tex[2:-2]
    tex = " ".join(_COMMENT.sub(lambda found: found[1] or "", tex).split())
    # Sphinx wraps whatever has several lines in `split`, which KaTeX allows in few places.
    if wrapped := re.fullmatch(r"\\begin\{split\}(.*)\\end\{split\}", tex):
        tex = wrapped[1].strip()
        if "\\\\" in _ENVIRONMENT.sub("", tex):
            tex = rf"\begin{{aligned}}{tex}\end{{aligned}}"
    tex = _definitions(tex, macros) + tex
    if element.find_parent("table"):  # Where a bar would end the cell.
        tex = tex.replace(r"\|", r"\Vert{}").replace("|", r"\vert{}")
    if element.name == "span":
        return f"${tex}{{}}$" if tex.endswith("\\") else f"${tex}$"
    if number:
        # An environment of amsmath takes its tag inside.
        end = re.search(r"(\\end\{(equation|align|gather|multline)\*?\})?$", tex)
        at = end.start() if end else len(tex)
        tex = rf"{tex[:at]} \tag{{{number.text.strip('()')}}}{tex[at:]}"
    return f"$${tex}$$"


def _definitions(tex: str, macros: dict[str, Any]) -> str:
    """Each formula defines the macros that it uses, since viewers typeset cells in any order."""
    used: dict[str, str] = {}
    pending = re.findall(r"\\([A-Za-z]+)", tex)
    while pending:
        if (name := pending.pop()) in macros and name not in used:
            macro: Any = [macros[name]] if isinstance(macros[name], str) else macros[name]
            body, count = macro[0], macro[1] if len(macro) > 1 else 0
            if len(macro) > 2:  # Its first argument has a default.
                used[name] = rf"\newcommand{{\{name}}}[{count}][{macro[2]}]{{{body}}}"
            else:
                arguments = "".join(f"#{k + 1}" for k in range(int(count)))
                used[name] = rf"\def\{name}{arguments}{{{body}}}"
            pending += re.findall(r"\\([A-Za-z]+)", body)
    return "".join(used.values())
