// The code cells together: what Python is told of them, and where its answers go.
"use strict";

Book.cells = new (class extends EventTarget {
  PRINTED = "[0]"; // The basis of the book's own outputs.
  all = [];
  running = null;
  lastError = null;
  #codes = new Map(); // A short number for each piece of code that a cell has held.
  #asked = []; // The basis of each cell when Python began on the request that it is serving.

  start() {
    this.all = Book.page.cells.map((cell, number) => new Book.Cell(number, cell));
    if (!this.all.length) return;
    Book.versions.start();
    this.#addPageBar();
    const { python } = Book;
    python.addEventListener("files", () => this.changed());
    python.addEventListener("asked", () => {
      this.#asked = this.all.map((cell) => this.basis(cell));
      this.lastError = null;
    });
    python.addEventListener("answered", ({ detail }) => this.#answered(detail));
    python.addEventListener("ended", () => this.#ended());
    this.changed();
  }

  #addPageBar() {
    const { element, button } = Book;
    const status = new Book.Status();
    let running = false;
    status.returnTo = button("Run every cell", async () => {
      if (running) return;
      running = true;
      const cells = this.all.filter((cell) => cell.input && cell.source.trim());
      await this.run(
        cells.map((cell) => cell.number),
        status,
      );
      running = false;
    });
    const bar = element("div", { class: "live-bar" }, status.returnTo);
    bar.append(button("Download notebook", () => this.download(status)));
    const article = document.querySelector("article.bd-article");
    article.append(element("div", { class: "live-page" }, bar, status.element));
    document.querySelector("a.btn-download-source-button")?.addEventListener("click", (event) => {
      if (!this.all.some((cell) => cell.edited)) return;
      event.preventDefault();
      this.download(status);
    });
  }

  /** Whether nothing up to a cell has been edited. */
  isAsPrinted(cell) {
    return !this.all.slice(0, cell.number + 1).some((earlier) => earlier.edited);
  }

  /** All that a cell's output may rest on: the reader's files, and each edit at or above it. */
  basis(cell) {
    const { files } = Book.python;
    const above = this.all.slice(0, cell.number + 1);
    const edits = above
      .filter((each) => each.edited)
      .map((each) => [each.number, this.#code(each)]);
    const named = (name) => above.some((each) => each.source.includes(name));
    const readsFiles = edits.length || [...files.keys()].some(named);
    return JSON.stringify([readsFiles ? files.version : 0, ...edits]);
  }

  #code({ source }) {
    if (!this.#codes.has(source)) this.#codes.set(source, this.#codes.size);
    return this.#codes.get(source);
  }

  /** The nearest cell, at or above this one, whose code is not what it was on that `basis`. */
  lastChanged(cell, basis) {
    const [then, now] = [basis, this.basis(cell)].map((b) => new Map(JSON.parse(b).slice(1)));
    return this.all.findLast(({ number }) => then.get(number) !== now.get(number));
  }

  changed() {
    for (const cell of this.all) cell.mark.update();
    this.dispatchEvent(new Event("change"));
  }

  /** What Python needs with each request: the code, and which cells to show if it runs them. */
  state() {
    const differs = (cell) => cell.output || this.basis(cell) !== this.PRINTED;
    const visible = (cell) => (cell.input && cell.source.trim()) || cell.stored;
    const shown = this.all.filter((cell) => visible(cell) && !cell.holdsAnswers && differs(cell));
    return {
      sources: this.all.map((cell) => cell.source),
      shown: shown.map((cell) => cell.number),
    };
  }

  /** A function that passes each of Python's messages to the cell that is running. */
  receiver() {
    let output;
    let earlier;
    return (message) => {
      const cell = this.all[message.cell];
      if (message.kind === "begin") {
        [this.running, earlier] = [cell, cell.output];
        if (message.shown) cell.clear(this.#asked[cell.number]);
        output = message.shown ? Object.assign(cell.output, { run: message.run }) : null;
      } else if (message.kind === "end") {
        this.running = null;
        if (output && output === cell.output) this.#finish(cell, earlier);
      } else if (message.kind === "holds") {
        this.#holds(message);
      } else if (message.kind === "error") {
        this.lastError = { cell, text: message.text };
        if (!output && cell.input) {
          cell.clear(this.#asked[cell.number]);
          output = cell.output;
        }
        output?.add(message);
      } else {
        output?.add(message);
      }
    };
  }

  /** If the same code has given another result, as it may with no seed, what follows is void. */
  #finish(cell, earlier) {
    const { output } = cell;
    cell.finish();
    const comparable = earlier?.run && earlier.basis === output.basis && !earlier.void;
    if (!comparable || earlier.gist === output.gist) return;
    for (const later of this.all.slice(cell.number + 1)) {
      if (later.output)
        later.output.void = `cell ${cell.number + 1} has since given another result`;
    }
  }

  /** Python has found which outputs the edits do not bear on. */
  #holds({ printed, runs }) {
    for (const cell of this.all) {
      const { number, output } = cell;
      const basis = this.#asked[number];
      if (printed.includes(number)) cell.mark.printedHolds(basis);
      if (!output?.run) continue;
      const kept = output.run === runs[number];
      if (kept || (output.printed && printed.includes(number))) output.basis = basis;
      if (kept) Object.assign(output, { void: null, printed: printed.includes(number) });
    }
  }

  #answered({ verb, sent, status, failure }) {
    const asker = this.all.find((cell) => cell.status === status);
    const error = this.lastError;
    if (verb === "draw" && !failure) this.#drawn(this.all[sent.cell]);
    if (error && asker && asker !== error.cell) {
      asker.blockedBy(error, this.#asked[asker.number]);
      status.say("");
    } else if (error && !asker) {
      status.say(`${failure} ${error.text.split("\n").at(-1)}`, error.cell);
    }
    this.changed();
  }

  #drawn(cell) {
    const basis = this.#asked[cell.number];
    const { output } = cell;
    if (!output) cell.mark.drawn(basis);
    else if (output.isOneExplorer) Object.assign(output, { basis, void: null });
  }

  #ended() {
    this.running = null;
    for (const cell of this.all) {
      const { output } = cell;
      cell.mark.drawn(null);
      if (!output || output.withheld) continue;
      const cut = !output.finished;
      if (cut) output.void = "the cell was stopped before its end";
      output.run = output.run && -1; // The next Python counts its runs afresh.
      cell.finish();
      const lost = output.explorers.length || (cut && !output.element.hasChildNodes());
      if (lost && this.basis(cell) === this.PRINTED) cell.showStored();
    }
    this.changed();
  }

  run(cells, status) {
    return Book.python.request("run", () => ({ ...this.state(), cells }), status, this.receiver());
  }

  async download(status) {
    try {
      const extra = [...Book.versions.homeless].map((edit) => edit.source);
      await Book.edits.download(this.state().sources, extra);
    } catch (error) {
      const reason =
        location.protocol === "file:" ? "this page was opened as a file" : error.message;
      status.say(`The notebook could not be made: ${reason}.`);
    }
  }
})();
