// Code cells: Run, Edit and Reset on each, and what concerns them all.
"use strict";

Book.Cell = class {
  output = null;
  editor = null;
  edit = null; // As it is stored.
  #running = false;

  constructor(number, { id, source, tags }) {
    Object.assign(this, { number, id, tags, source, original: source });
    this.element = document.querySelector(`.cell.tag_code-${number}`);
    this.input = this.element?.querySelector(".cell_input");
    this.stored = this.element?.querySelector(".cell_output");
    this.status = new Book.Status();
    if (this.input) this.#addControls();
  }

  get edited() {
    return this.source !== this.original;
  }

  #addControls() {
    const { element, button } = Book;
    this.printed = this.input.firstElementChild;
    this.buttons = {
      run: button("Run", () => this.run()),
      edit: button("Edit", () => this.openEditor({ focus: true })),
      reset: button("Reset", () => this.reset()),
      download: button("Download notebook", () => Book.cells.download(this.status)),
    };
    this.note = element("span", { class: "live-note" });
    const label = { class: "live-bar", role: "group", "aria-label": `Code cell ${this.number + 1}` };
    this.input.append(element("div", label, ...Object.values(this.buttons), this.note), this.status.element);
    this.status.returnTo = this.buttons.run;
    this.#update();
  }

  #update() {
    if (!this.input) return;
    const { edit, reset, download } = this.buttons;
    edit.hidden = Boolean(this.editor);
    reset.hidden = !(this.editor || this.output || this.edited);
    download.hidden = !this.edited;
    let note = this.editor ? "Shift+Enter runs the cell. Esc leaves it." : "";
    if (this.edited && !this.output && this.stored) note = "Edited. The output below is the book's.";
    if (this.edit && this.edit.base !== this.original) {
      note = "The book has changed this cell since you edited it. Reset shows the new code.";
    }
    this.note.textContent = note;
  }

  async openEditor({ focus = false } = {}) {
    try {
      await Book.editor.load();
    } catch {
      return this.status.say("The editor could not be fetched. Try again.");
    }
    if (!this.editor) {
      this.holder = Book.element("div", { class: "live-editor tex2jax_ignore mathjax_ignore" });
      this.printed.after(this.holder);
      this.editor = Book.editor.create(this.holder, this.source, {
        label: `The code of cell ${this.number + 1}`,
        change: (source) => this.#change(source),
        run: () => this.run(),
        leave: () => this.buttons.run.focus(),
      });
      this.printed.hidden = true;
    }
    if (focus) this.editor.focus();
    this.#update();
  }

  /** Show other code here, without storing it. */
  show(source) {
    this.source = source;
    this.editor?.setValue(source);
    return this.openEditor();
  }

  #change(source) {
    this.source = source;
    const edit = this.edited ? { id: this.id, base: this.original, source } : null;
    if (!Book.edits.replace(this.edit, edit) && edit) {
      this.status.say("This browser will not store your edit. Download the notebook to keep it.");
    }
    this.edit = edit;
    this.#update();
  }

  reset() {
    if (this.#running) Book.python.stop();
    this.holder?.remove();
    [this.editor, this.printed.hidden] = [null, false];
    this.showStored();
    this.#change(this.original);
    this.status.say("");
    this.buttons.run.focus({ preventScroll: true });
  }

  async run() {
    if (this.#running) return;
    this.#running = true;
    await Book.cells.run([this.number], this.status);
    this.#running = false;
  }

  showStored() {
    this.output?.remove();
    this.output = null;
    if (this.stored) this.stored.hidden = false;
    this.#update();
  }

  /** Show a line in the place of an output that would mislead. */
  withhold(reason) {
    if (!this.stored) return;
    this.clear();
    this.output.element.style.minHeight = "";
    this.output.element.append(Book.element("p", { class: "live-note" }, reason));
  }

  /** Put an empty output in the place of the last. It keeps its height until the cell has run. */
  clear() {
    const height = (this.output?.element ?? this.stored)?.offsetHeight ?? 0;
    this.output?.remove();
    this.output = new Book.Output(this);
    this.output.element.style.minHeight = `${height}px`;
    this.element?.append(this.output.element);
    if (this.stored) this.stored.hidden = true;
    this.#update();
  }
};

Book.cells = {
  all: [],

  start() {
    const { element, button } = Book;
    this.all = Book.page.cells.map((cell, number) => new Book.Cell(number, cell));
    if (!this.all.length) return;
    const { placed, homeless } = Book.edits.load();
    this.homeless = homeless;
    for (const [number, edit] of placed) {
      const cell = this.all[number];
      if (!cell.input) homeless.add(edit);
      else {
        cell.edit = edit;
        cell.show(edit.source);
        cell.input.closest("details")?.setAttribute("open", "");
      }
    }
    const article = document.querySelector("article.bd-article");
    article.querySelector("h1")?.after(...[...homeless].map((edit) => this.homelessNotice(edit)));
    const status = new Book.Status();
    const everyCell = this.all.filter((cell) => cell.input).map((cell) => cell.number);
    status.returnTo = button("Run every cell", () => this.run(everyCell, status));
    const bar = element("div", { class: "live-bar" }, status.returnTo);
    bar.append(button("Download notebook", () => this.download(status)));
    article.append(element("div", { class: "live-page" }, bar, status.element));
    document.querySelector("a.btn-download-source-button")?.addEventListener("click", (event) => {
      if (!this.all.some((cell) => cell.edited)) return;
      event.preventDefault();
      this.download(status);
    });
    Book.python.addEventListener("ended", () => {
      for (const cell of this.all) {
        const output = cell.output;
        if (output) output.element.style.minHeight = "";
        const lost = output && (output.explorers.length || !output.element.hasChildNodes());
        if (lost && this.isAsPrinted(cell)) cell.showStored();
      }
    });
  },

  homelessNotice(edit) {
    const { element, button } = Book;
    const notice = element("div", { class: "live-panel tex2jax_ignore mathjax_ignore" });
    const discard = () => {
      Book.edits.replace(edit, null);
      this.homeless.delete(edit);
      notice.remove();
    };
    notice.append(
      element("p", {}, "You edited a cell that this edition no longer has. This was your code."),
      element("pre", { tabindex: 0 }, edit.source),
      button("Discard it", discard),
    );
    return notice;
  },

  /** Whether the book's own output still holds for a cell: nothing up to it has been edited. */
  isAsPrinted(cell) {
    return !this.all.slice(0, cell.number + 1).some((earlier) => earlier.edited);
  },

  /** What Python needs with each request: the code, and which cells to show if it runs them. */
  state() {
    const changed = (cell) => cell.output || !this.isAsPrinted(cell);
    return {
      sources: this.all.map((cell) => cell.source),
      shown: this.all.filter((cell) => cell.input && changed(cell)).map((cell) => cell.number),
    };
  },

  /** A function that passes each of Python's messages to the cell that is running. */
  receiver() {
    let cell;
    let shown;
    return (message) => {
      if (message.kind === "begin") {
        [cell, shown] = [this.all[message.cell], message.shown];
        if (shown) cell.clear();
      } else if (message.kind === "end") {
        if (cell.output) cell.output.element.style.minHeight = "";
      } else if (cell) {
        if (message.kind === "error" && !shown) cell.clear();
        cell.output?.add(message);
      }
    };
  },

  run(cells, status) {
    return Book.python.request("run", () => ({ ...this.state(), cells }), status, this.receiver());
  },

  async download(status) {
    try {
      const extra = [...this.homeless].map((edit) => edit.source);
      await Book.edits.download(this.state().sources, extra);
    } catch (error) {
      const reason = location.protocol === "file:" ? "this page was opened as a file" : error.message;
      status.say(`The notebook could not be made: ${reason}.`);
    }
  },
};
