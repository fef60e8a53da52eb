"""Where the book's own text is, for `poissonbook copy`."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# Inside the wheel, or else the checkout.
PACKAGED = _PACKAGE / "_source" if (_PACKAGE / "_source/book").is_dir() else _PACKAGE.parents[1]
