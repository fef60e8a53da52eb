// The reader's edits, kept in the browser. An edit is {id, base, source}: the cell's id, the
// book's code when the edit was made, and the reader's. A later format must take another version.
"use strict";

Book.edits = (() => {
  const VERSION = 1;
  const key = () => `poissonbook:edits:${VERSION}:${new URL(Book.address(Book.page.name)).pathname}`;
  const isEdit = (edit) => ["id", "base", "source"].every((k) => typeof edit?.[k] === "string");

  function read() {
    try {
      const { version, edits } = JSON.parse(localStorage.getItem(key()));
      return version === VERSION ? edits.filter(isEdit) : [];
    } catch {
      return [];
    }
  }

  /** Put `edit` in the place of `old`, leaving what other tabs have stored. True if it was kept. */
  function replace(old, edit) {
    const same = (other) => [old, edit].some((e) => e?.id === other.id && e.base === other.base);
    const edits = [...read().filter((other) => !same(other)), ...(edit ? [edit] : [])];
    try {
      if (edits.length) localStorage.setItem(key(), JSON.stringify({ version: VERSION, edits }));
      else localStorage.removeItem(key());
      return true;
    } catch {
      return false;
    }
  }

  /** Over 0.5 if `cell` is, in this edition of the page, the cell that `edit` was made in. */
  function likeness(edit, cell) {
    const [a, b] = [edit.base, cell.source].map((code) => new Set(code.match(/\w+/g)));
    const shared = [...a].filter((word) => b.has(word)).length;
    const alike = edit.base === cell.source ? 2 : shared / (a.size + b.size - shared || 1);
    return alike + (edit.id === cell.id ? 0.3 : -0.2);
  }

  /** The stored edits by the number of their cell, and those whose cell has gone. */
  function load() {
    const edits = read();
    const pairs = edits.flatMap((edit) =>
      Book.page.cells.map((cell, number) => ({ edit, number, score: likeness(edit, cell) })),
    );
    const placed = new Map();
    const homeless = new Set(edits);
    for (const { edit, number, score } of pairs.sort((a, b) => b.score - a.score)) {
      if (score > 0.5 && !placed.has(number) && homeless.delete(edit)) placed.set(number, edit);
    }
    return { placed, homeless };
  }

  /** Save the reader's copy of the chapter, with `sources` in its code cells and `extra` at its end. */
  async function download(sources, extra) {
    const response = await fetch(Book.address(`_notebooks/${Book.page.name}.ipynb`), { cache: "no-cache" });
    const notebook = await response.json();
    const isSetUp = (cell) => cell.metadata.tags?.includes("reader-setup");
    const cells = notebook.cells.filter((cell) => cell.cell_type === "code" && !isSetUp(cell));
    const theirs = cells.map((cell) => [cell.source].flat().join(""));
    if (JSON.stringify(theirs) !== JSON.stringify(Book.page.cells.map((cell) => cell.source))) {
      throw new Error("the book has changed since this page was opened. Reload it");
    }
    // Stored outputs from the first edit on may not be what the code now gives.
    let edited = false;
    cells.forEach((cell, number) => {
      edited ||= sources[number] !== theirs[number];
      if (sources[number] !== theirs[number]) delete cell.metadata.jupyter; // Not folded away.
      if (edited) Object.assign(cell, { source: sources[number], outputs: [], execution_count: null });
    });
    extra.forEach((source, k) => {
      notebook.cells.push({ cell_type: "raw", id: `earlier-edit-${k}`, metadata: {}, source });
    });
    const file = new Blob([JSON.stringify(notebook, null, 1)], { type: "application/x-ipynb+json" });
    const name = `${Book.page.name.split("/").at(-1)}.ipynb`;
    Book.element("a", { href: URL.createObjectURL(file), download: name }).click();
  }

  return { load, replace, download };
})();
