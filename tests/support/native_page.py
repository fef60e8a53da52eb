"""The page's kernel in this process, with the facts that a build would give it."""

import io
import sys
from contextlib import contextmanager, redirect_stdout, suppress

from poissonbook_site.live.kernel.cell import compile_cell
from poissonbook_site.live.kernel.facts import Watcher
from poissonbook_site.live.kernel.outputs import Stream
from poissonbook_site.live.kernel.session import Failed, Session


def watch(cells):
    watcher = Watcher({"__name__": "__main__"})
    try:
        for number, source in enumerate(cells):
            with watcher.cell(source), redirect_stdout(io.StringIO()):
                for _, code in compile_cell(source, number):
                    exec(code, watcher.namespace)
    finally:
        watcher.settings.put({})
    return [facts._asdict() for facts in watcher.facts]


class Page:
    def __init__(self, cells):
        self.book, self.sources = cells, list(cells)
        facts = watch(cells)
        self.session = Session(lambda kind, **fields: self.messages.append((kind, fields)))
        self.session.open(facts)
        self.messages = []

    def run(self, cell, code=None):
        """Run a cell, after an edit if `code` is given. Returns what it printed."""
        if code is not None:
            self.sources[cell] = code
        self.messages.clear()
        with suppress(Failed), redirect_stdout(Stream(self.session.outputs, "text")):
            self.session.run(list(self.sources), [cell])
        return self.said("text")

    def reset(self, cell):
        self.sources[cell] = self.book[cell]

    def sent(self, kind):
        return [fields for each, fields in self.messages if each == kind]

    def said(self, kind):
        return "".join(fields["text"] for fields in self.sent(kind))

    @property
    def ran(self):
        return [fields["cell"] for fields in self.sent("begin")]


@contextmanager
def opened(cells):
    """It leaves this process's seeds, options and modules as it found them."""
    page = Page(cells)
    try:
        yield page
    finally:
        page.session.forget()
        assert "helper" not in sys.modules
