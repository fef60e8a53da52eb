"""Fetching one file over HTTP, within limits of time and size."""

import ssl
import time
from functools import cache
from http.client import HTTPException, HTTPResponse
from urllib.error import HTTPError, URLError
from urllib.request import Request, urlopen

import certifi

LONGEST_SILENCE = 30.0  # Seconds.
LONGEST_FETCH = 600.0  # Seconds. Pyodide's largest file, of 14 MB, then needs 24 kB a second.
LARGEST_FILE = 60e6  # Bytes.


class FetchFailed(Exception):
    """The message is one line, with the address and the cause."""


def fetch(url: str) -> bytes:
    if "@" in url.split("/")[2]:  # Any other message would put the password in a log.
        raise FetchFailed("an address with a user name or a password cannot be used")
    try:
        request = Request(url, headers={"User-Agent": "poissonbook"})
        with urlopen(request, timeout=LONGEST_SILENCE, context=_trust()) as response:
            return _body(url, response)
    except HTTPError as error:
        error.close()
        fault = "is missing" if error.code in (404, 410) else "was not served"
        raise FetchFailed(f"{url} {fault} (HTTP {error.code})") from None
    except (OSError, HTTPException, ValueError) as error:
        raise FetchFailed(f"{url} could not be fetched ({_cause(error)})") from None


@cache
def _trust() -> ssl.SSLContext:
    """The system's certificates and certifi's, since python.org's Python for macOS finds none."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


def _body(url: str, response: HTTPResponse) -> bytes:
    deadline = time.monotonic() + LONGEST_FETCH
    content = bytearray()
    while piece := response.read1(2**16):
        content += piece
        if len(content) > LARGEST_FILE:
            raise FetchFailed(f"{url} had not ended after {LARGEST_FILE / 1e6:g} MB")
        if time.monotonic() > deadline:
            raise FetchFailed(f"{url} had not ended after {LONGEST_FETCH:g} seconds")
    if response.length:  # What was promised and has not come.
        raise FetchFailed(f"{url} was cut short")
    return bytes(content)


def _cause(error: Exception) -> str:
    reason = error.reason if isinstance(error, URLError) else error
    if isinstance(reason, TimeoutError):
        return f"the server was silent for {LONGEST_SILENCE:g} seconds"
    if isinstance(reason, ConnectionRefusedError):
        return "the connection was refused"
    return " ".join(str(reason).split())[:200]
