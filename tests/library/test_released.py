"""What has been released stays: public names, their arguments, and the site's page addresses.

After adding to any of them, extend the record, from which no line is ever taken:

    PYTHONPATH=tests/support .venv/bin/python tests/library/test_released.py
"""

import inspect

import poissonbook as pb
from project import PAGES, ROOT

RECORD = ROOT / "tests/data/released.txt"


def entries(name, value):
    yield name
    if inspect.isfunction(value) or inspect.isclass(value):
        for place, argument in enumerate(inspect.signature(value).parameters.values()):
            by_name = argument.kind in (argument.KEYWORD_ONLY, argument.VAR_KEYWORD)
            yield f"{name}({argument.name})" if by_name else f"{name}({place}: {argument.name})"
    if inspect.isclass(value):
        for member in dir(value):
            if not member.startswith("_"):
                yield from entries(f"{name}.{member}", getattr(value, member))


def public():
    found = {f"{page}.html" for page in PAGES}
    for module in (pb, pb.plots, pb.checks, pb.datasets):
        for name in module.__all__:
            found.update(entries(f"{module.__name__}.{name}", getattr(module, name)))
    return found


def released():
    return set(RECORD.read_text(encoding="utf-8").splitlines())


def test_nothing_released_has_gone():
    assert released() - public() == set()


def test_nothing_is_public_by_accident():
    assert public() - released() == set()


if __name__ == "__main__":
    RECORD.write_text("\n".join(sorted(released() | public())) + "\n", encoding="utf-8")
