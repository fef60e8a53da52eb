// The reader's edits, kept in the browser. An edit is {id, base, source}: the cell's id, the
// book's code when the edit was made, and the reader's. It may also name the `tab` that made it,
// and a cell may have one from each. A later format must take another version.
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

  const TAB = crypto.getRandomValues(new Uint32Array(2)).join("-");
  const same = (a, b) => ["id", "base", "source", "tab"].every((k) => a?.[k] === b?.[k]);
  const make = (cell, source) => ({ id: cell.id, base: cell.original, source, tab: TAB });
  const isOwn = (edit) => edit?.tab === TAB;

  /** Put `edit` in the place of `old`, leaving what other tabs have stored. True if it was kept. */
  function replace(old, edit) {
    const others = read().filter((other) => !same(other, old) && !same(other, edit));
    const edits = edit ? [...others, edit] : others;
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
    // Empty cells are all alike, so only the id can tell which was meant.
    if (!edit.base.trim()) return edit.id === cell.id ? 3 : 0;
    const [a, b] = [edit.base, cell.source].map((code) => new Set(code.match(/\w+/g)));
    const shared = [...a].filter((word) => b.has(word)).length;
    const alike = edit.base === cell.source ? 2 : shared / (a.size + b.size - shared || 1);
    return alike + (edit.id === cell.id ? 0.3 : -0.2);
  }

  /** For each cell's number its stored edits, the latest first; and those whose cell has gone. */
  function load() {
    const groups = new Map();
    for (const edit of read().reverse()) {
      const origin = JSON.stringify([edit.id, edit.base]);
      groups.set(origin, [...(groups.get(origin) ?? []), edit]);
    }
    const pairs = [...groups.values()].flatMap((edits) =>
      Book.page.cells.map((cell, number) => ({ edits, number, score: likeness(edits[0], cell) })),
    );
    const placed = new Map();
    const homeless = new Set(groups.values());
    for (const { edits, number, score } of pairs.sort((a, b) => b.score - a.score)) {
      if (score > 0.5 && !placed.has(number) && homeless.delete(edits)) placed.set(number, edits);
    }
    return { placed, homeless: new Set([...homeless].flat()) };
  }

  /** Call `update` whenever another tab may have changed the stored edits. */
  function watch(update) {
    addEventListener("storage", (event) => [null, key()].includes(event.key) && update());
    addEventListener("pageshow", (event) => event.persisted && update());
  }

  /** The code that Reset took from a cell. It is kept for as long as the tab is open. */
  const discarded = {
    key: (cell) => `${key()}:reset:${cell.id || cell.number}`,

    get(cell) {
      try {
        return sessionStorage.getItem(this.key(cell));
      } catch {
        return null;
      }
    },

    set(cell, source) {
      try {
        if (source === null) sessionStorage.removeItem(this.key(cell));
        else sessionStorage.setItem(this.key(cell), source);
      } catch {
        // The cell still has it, until the page is left.
      }
    },
  };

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

  return { load, make, same, isOwn, replace, watch, discarded, download };
})();
