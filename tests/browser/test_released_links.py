"""A link to a view of an explorer keeps fitting it, since readers have copied such links.

A link names the explorer by its function or by its place in the page, and gives a number for each
control. The record holds both addresses, and what those numbers could be.
To extend it, once this test passes:

    PYTHONPATH=tests/support .venv/bin/python tests/browser/test_released_links.py _build/html
"""

import json
import sys
from pathlib import Path

from bs4 import BeautifulSoup

from project import ROOT

RECORD = ROOT / "tests/data/explorers.json"


def reach(control):
    """A choice is linked by its place among the names; a slider or a curve by its numbers."""
    if control["kind"] == "Curve":
        return {"points": len(control["value"]), "low": 0, "high": control["top"]}
    try:
        numbers = [float(value.replace("−", "-")) for value in control["values"]]
    except ValueError:
        return {"choices": control["values"]}
    return {"points": 1, "low": min(numbers), "high": max(numbers)}


def explorers(site):
    found = {}
    for page in sorted((site / "book").glob("*.html")):
        tags = BeautifulSoup(page.read_bytes(), "html.parser").select(".explorer")
        for place, tag in enumerate(tags, start=1):
            controls = json.loads(tag["data-outline"])["controls"]
            linked = {c["name"]: reach(c) for c in controls if c["kind"] != "TextBox"}
            for name in (place, tag["data-name"]):
                assert f"{page.name}?explorer={name}" not in found, f"{name} is used twice"
                found[f"{page.name}?explorer={name}"] = linked
    return found


def test_every_released_link_still_fits_its_explorer(site):
    today = explorers(site)
    for address, controls in json.loads(RECORD.read_text(encoding="utf-8")).items():
        assert list(today[address]) == list(controls), address
        for old, new in zip(controls.values(), today[address].values(), strict=True):
            if "choices" in old:
                assert new["choices"][: len(old["choices"])] == old["choices"], address
            else:
                assert new["points"] == old["points"], address
                assert new["low"] <= old["low"] and new["high"] >= old["high"], address


if __name__ == "__main__":
    rows = [f" {json.dumps(k)}: {json.dumps(v)}" for k, v in explorers(Path(sys.argv[1])).items()]
    RECORD.write_text("{\n" + ",\n".join(rows) + "\n}\n", "utf-8")
