"""BOOK_PYODIDE as the address of a folder. Every server here is on loopback."""

import hashlib
import socket
import threading
from contextlib import contextmanager, suppress

import pytest
import yaml

from poissonbook_site.live.runtime import fetching, upstream
from poissonbook_site.live.runtime.upstream import PINS, Unavailable, official_files
from project import ROOT
from servers import served

FILES = {"core.wasm": b"\0asm" * 50_000, "package.whl": b"PK"}
RELEASE = f"v{PINS['pyodide']}"
OK = b"HTTP/1.1 200 OK\r\n"


@pytest.fixture(autouse=True)
def release(tmp_path, monkeypatch):
    """A folder of two files whose hashes are pinned, an empty cache, and no way to pip."""
    (folder := tmp_path / RELEASE).mkdir()
    for name, content in FILES.items():
        (folder / name).write_bytes(content)
    hashes = {name: hashlib.sha256(content).hexdigest() for name, content in FILES.items()}
    monkeypatch.setitem(PINS, "sha256", hashes)
    monkeypatch.setenv("BOOK_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(upstream, "_download", lambda: pytest.fail("pip was asked"))
    return folder


@pytest.fixture
def take(monkeypatch):
    def take(place):
        monkeypatch.setenv("BOOK_PYODIDE", place)
        return official_files()

    return take


@pytest.fixture
def refusal(take):
    def refusal(place):
        with pytest.raises(Unavailable, match="BOOK_PYODIDE must name") as caught:
            take(place)
        (line,) = str(caught.value).splitlines()
        return line

    return refusal


@contextmanager
def answering(first, again=None, pause=None):
    """Yield the address of a server that sends `first`, then `again` after every `pause`."""
    over = threading.Event()

    def answer():
        with suppress(OSError), listener.accept()[0] as connection:
            connection.recv(2**16)
            connection.sendall(first)
            while again is not None and not over.wait(pause):
                connection.sendall(again)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=answer, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            over.set()


@pytest.mark.parametrize("end", ["", "/"])
def test_files_are_fetched_once_and_then_serve_without_the_setting(tmp_path, take, end):
    with served(tmp_path, asked := []) as root:
        assert take(f"{root}/v{{version}}{end}") == FILES
        assert take(f"{root}/v{{version}}{end}") == FILES
    assert asked == [f"/{RELEASE}/{name}" for name in FILES]
    assert take("") == FILES  # As in a test's child process, which has no BOOK_ settings.


def test_the_version_is_filled_into_a_folder_too(tmp_path, take):
    assert take(str(tmp_path / "v{version}")) == FILES


def test_only_what_is_missing_or_damaged_in_the_cache_is_fetched(tmp_path, release, take, refusal):
    with served(release, asked := []) as root:
        (release / "package.whl").unlink()
        assert f"{root}/package.whl is missing (HTTP 404)" in refusal(root)
        (release / "package.whl").write_bytes(b"other")
        assert f"{root}/package.whl does not have the official hash" in refusal(root)
        (kept,) = tmp_path.glob("cache/*/*")
        (release / "package.whl").write_bytes(FILES["package.whl"])
        assert take(root) == FILES and asked.count("/core.wasm") == 1
        kept.write_bytes(b"damaged")
        assert take(root) == FILES and asked.count("/core.wasm") == 2


def test_a_refused_connection(refusal):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        assert "connection was refused" in refusal(f"http://127.0.0.1:{unheard.getsockname()[1]}")


@pytest.mark.parametrize(
    ("answer", "limits", "said"),
    [
        ((b"", b"", 1), {"LONGEST_SILENCE": 0.2}, "silent for 0.2 seconds"),
        ((OK + b"\r\nsome", b"", 1), {"LONGEST_SILENCE": 0.2}, "silent for 0.2 seconds"),
        ((OK + b"\r\n", b"x", 0.01), {"LONGEST_FETCH": 0.2}, "not ended after 0.2 seconds"),
        ((OK + b"\r\n", b"x" * 2**20, 0), {}, "not ended after 60 MB"),
        ((OK + b"Content-Length: 99\r\n\r\nsome",), {}, "was cut short"),
        ((b"HTTP/1.1 503 Busy\r\n\r\n",), {}, "was not served (HTTP 503)"),
        ((b"not HTTP\r\n",), {}, "could not be fetched (not HTTP)"),
    ],
)
def test_a_server_that_stalls_never_ends_or_fails(answer, limits, said, refusal, monkeypatch):
    for name, value in limits.items():
        monkeypatch.setattr(fetching, name, value)
    with answering(*answer) as address:
        line = refusal(address)
    assert said in line and line.startswith(f"{address}/core.wasm")


def test_a_mistyped_address_is_named_and_a_password_is_not(release, refusal):
    assert "http://127.0.0.1:port/core.wasm could not" in refusal("http://127.0.0.1:port")
    with served(release) as root:
        assert "secret" not in refusal(root.replace("//", "//me:secret@"))


def test_both_workflows_name_the_same_release():
    paths = [".github/workflows/book.yml", *ROOT.glob("publishing/*/course/templates/workflow.yml")]
    ours, copys = (yaml.safe_load((ROOT / path).read_bytes())["env"] for path in paths)
    assert ours["BOOK_PYODIDE"] == copys["BOOK_PYODIDE"]
    assert "/v{version}/" in ours["BOOK_PYODIDE"]
