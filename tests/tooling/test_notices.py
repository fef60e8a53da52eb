"""Whatever the site carries that others wrote has its notice there."""

import json
import re
import zipfile
from fnmatch import fnmatchcase
from io import BytesIO

import pytest

from poissonbook_site.live.runtime.prepare import prepared
from poissonbook_site.live.runtime.upstream import PINS, official_files
from project import ROOT, succeed, write_small_book

pytestmark = pytest.mark.slow

SEARCHED = "314.0.3"  # The Pyodide whose binaries and sources were searched for bundled libraries.
# A string that gives a library away in a binary, its notice, and words that the notice must have.
LINKED = {
    b"incorrect header check": ("zlib", "Mark Adler"),
    b"BZ2_bzCompress": ("bzip2", "Seward"),
    b"lzma_code": ("xz", "liblzma is"),
    b"ZSTD_compress": ("Zstandard", "Redistribution"),
    b"SQLite format 3": ("SQLite", "public domain"),
    b"expat_2": ("Python-bundled", "Thai Open Source"),
    b"libmpdec": ("Python-bundled", "Stefan Krah"),
    b"ffi_prep_cif": ("Python-bundled", "Red Hat"),
    b"mimalloc": ("Python-bundled", "Daan Leijen"),
    b"Hacl_": ("HACL", "INRIA"),
    b"MiniLZ4": ("MiniLZ4", "Pierre Curto"),
    b"ErrorStackParser": ("error-stack-parser", "Eric Wendelin"),
    b"__cxa_demangle": ("LLVM", "LLVM Exceptions"),
    b"truetype-engine": ("FreeType", "David Turner"),
    b"Bogus Huffman": ("libjpeg", "Guido Vollbeding"),
    b"TIFFReadDirectory": ("libtiff", "Sam Leffler"),
    b"VP8GetCPUInfo": ("libwebp", "Google"),
    b"qh_qhull": ("Qhull", "Geometry Center"),
    b"N3agg": ("Matplotlib-bundled", "Shemanarev"),
    b"pybind11": ("pybind11", "Wenzel Jakob"),
    b"pythonic": ("Pythran", "Guelton"),
    b"OpenBLAS": ("OpenBLAS", "The OpenBLAS Project"),
    b"dgesdd_": ("LAPACK", "University of Tennessee"),
    b"s_wsfe": ("f2c", "Bellcore"),
    b"N5boost": ("SciPy-bundled", "Boost Software License"),
    b"HiGHS": ("SciPy-bundled", "subprojects/highs/LICENSE.txt ----"),
    b"superlu": ("SciPy-bundled", "SuperLU/License.txt ----"),
    b"cuPDLP": ("cuPDLP", "COPT-Public"),
    b"minpack": ("MINPACK", "University of Chicago"),
    b"hiwire": ("Pyodide", "Mozilla Public License"),
    b"unur_": ("SciPy-bundled", "unuran/license.txt ----"),
}
# Libraries that other builds of these packages link in. They have no notice.
ABSENT = [b"hb_buffer_create", b"libpng", b"opj_", b"cmsOpen", b"Brotli", b"SSL_CTX", b"_gfortran"]
FONTS = {
    "DejaVu": "matplotlib-mpl-data-fonts-ttf-LICENSE_DEJAVU",
    "STIX": "matplotlib-mpl-data-fonts-ttf-LICENSE_STIX",
    "cm": "Matplotlib-bundled",
    "Humor": "Humor-Sans",
}
NPM = {"@fortawesome": "Font-Awesome", "@popperjs": "Popper", "bootstrap": "Bootstrap"}
TERMS = re.compile(r"permission|redistribution|licensed under|apache license", re.IGNORECASE)


@pytest.fixture(scope="module")
def runtime():
    """Every file of Pyodide's core and wheels, by name."""
    files = {}
    for name, content in official_files().items():
        if name.endswith(".whl"):
            with zipfile.ZipFile(BytesIO(content)) as wheel:
                files |= {member: wheel.read(member) for member in wheel.namelist()}
        else:
            files[name] = content
    return files


@pytest.fixture(scope="module")
def notices():
    folder = prepared(print) / "licences"
    return {path.stem: path.read_text("utf-8", errors="replace") for path in folder.iterdir()}


def test_every_library_linked_into_the_runtime_has_its_notice(runtime, notices):
    assert PINS["pyodide"] == SEARCHED, "look for what the new release bundles"
    binaries = b"".join(v for k, v in runtime.items() if k.endswith((".so", ".wasm", ".mjs")))
    for sign, (notice, words) in LINKED.items():
        assert sign in binaries, f"{notice} may no longer be needed"
        assert words in " ".join(notices[notice].split()), notice
    assert [sign for sign in ABSENT if sign in binaries] == []
    assert [name for name in runtime if re.search(r"\.libs/.", name)] == [
        "scipy.libs/libopenblas.so"
    ]


def test_every_package_and_font_in_the_runtime_has_its_notice(runtime, notices):
    packages = {name.partition("-")[0] for name in runtime if ".dist-info/" in name}
    for package in packages | {"tqdm", "tzdata", "openpyxl", "et_xmlfile"}:
        texts = [text for name, text in notices.items() if name.startswith(f"{package}-")]
        assert TERMS.search("".join(texts)), package
    for font in (name.rpartition("/")[2] for name in runtime if name.endswith((".ttf", ".otf"))):
        covering = [notice for start, notice in FONTS.items() if font.startswith(start)]
        assert covering and TERMS.search(notices[covering[0]]), font
    assert "Robert Parrish" in notices["source-comments"]  # Only in a comment of SciPy's.
    listed = set(notices["README"].splitlines())
    assert [name for name in notices if f"{name}.txt" not in listed] == ["README"]


@pytest.mark.full
def test_every_file_on_the_site_is_the_books_own_or_has_a_notice(tmp_path, notices):
    write_small_book(tmp_path)
    succeed("-m", "poissonbook", "build", tmp_path)
    site = tmp_path / "_build/html"
    assert {path.stem for path in (site / "_python/licences").iterdir()} == notices.keys()

    static = site / "_static"
    index = (static / "licences/README.txt").read_text(encoding="utf-8")
    entries = re.findall(r"^(\S+)\n((?:    .*\n)+)", index, flags=re.MULTILINE)
    covers = {notice: patterns.split() for notice, patterns in entries}
    files = {p.relative_to(static).as_posix(): p for p in static.rglob("*") if p.is_file()}
    for notice, patterns in covers.items():
        assert TERMS.search((static / "licences" / notice).read_text(encoding="utf-8")), notice
        assert [p for p in patterns if not any(fnmatchcase(name, p) for name in files)] == []

    def notices_of(name):
        return {n for n, patterns in covers.items() if any(fnmatchcase(name, p) for p in patterns)}

    ours = {p.read_bytes() for p in (ROOT / "publishing").rglob("*.*") if p.is_file()}
    theirs = [name for name, path in files.items() if path.read_bytes() not in ours]
    theirs = [name for name in theirs if not re.search(r"^licences/|\.LICENSE\.txt$", name)]
    assert [name for name in theirs if not notices_of(name)] == []
    for name in (name for name in theirs if name.endswith(".map")):  # It names what is bundled.
        sources = " ".join(json.loads(files[name].read_bytes())["sources"])
        bundled = re.findall(r"node_modules/([^/]+)", sources)
        assert {f"{NPM.get(package, package)}.txt" for package in bundled} <= notices_of(name)
