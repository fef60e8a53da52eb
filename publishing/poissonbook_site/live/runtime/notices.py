"""The licences of the runtime, gathered once, as its packs are made.

Pyodide's wheels leave out the notices of what is linked into them. Those are stored in the folder
`licences`, where the first line of each says what it is for.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

STORED = Path(__file__).with_name("licences")
_LICENCE = re.compile(r"(LICEN[CS]E|COPYING|NOTICE)[^/]*$|pdfcorefonts/readme\.txt$")
_COMMENT = re.compile(rb"(?:^[ \t]*#.*\n)+", re.MULTILINE)
_COPYRIGHT = re.compile(rb"copyright\b.*\d{4}|copyright \(c\)", re.IGNORECASE)
_FROM_SOURCES = "source-comments.txt"
_HEADING = """\
Python in the page is made of software by others. Each notice is a file in this folder.
Those of the pages' scripts, styles and fonts are listed in ../../_static/licences/README.txt.
"""


def notices(packages: Mapping[str, bytes], stdlib: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files of `_python/licences`, given those of the packages and of the standard library."""
    stored = {path.name: path.read_bytes() for path in STORED.glob("*.txt")}
    own = {
        f"{name.replace('/', '-')}.txt": content
        for name, content in packages.items()
        if _LICENCE.search(name)
    }
    index = "\n".join(_index(stored, own)).encode()
    comments = b"\n".join(_copyright_comments({**stdlib, **packages}))
    return stored | own | {_FROM_SOURCES: comments, "README.txt": index}


def _copyright_comments(files: Mapping[str, bytes]) -> Iterator[bytes]:
    """The site has modules only in compiled form, which keeps none of their comments."""
    places = defaultdict(list)
    for name, content in sorted(files.items()):
        if name.endswith(".py") and b"copyright" in content.lower():
            for comment in filter(_COPYRIGHT.search, _COMMENT.findall(content)):
                places[comment].append(name)
    for comment, names in places.items():
        yield "".join(f"{name}\n" for name in names).encode() + comment


def _index(stored: Mapping[str, bytes], own: Mapping[str, bytes]) -> Iterator[str]:
    yield _HEADING
    yield "THE CORE, THE EDITOR, AND WHAT THE PACKAGES BUNDLE\n"
    for name in sorted(stored, key=str.lower):
        yield f"{name}\n    {stored[name].decode().splitlines()[0]}"
    yield f"{_FROM_SOURCES}\n    The notices in the comments of Python modules."
    yield "\nTHE PACKAGES' OWN FILES, EACH NAMED BY ITS PATH IN THE PACKAGE\n"
    yield from sorted(own, key=str.lower)
    yield ""
