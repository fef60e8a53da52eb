// One code cell: Run, Edit and Reset, and the output beneath it.
"use strict";

Book.Cell = class {
  output = null;
  editor = null;
  edit = null; // As it is stored.
  resets = 0;
  #running = false;
  #again = false;
  #discarded = null; // The code that Reset took away.

  constructor(number, { id, source, tags }) {
    Object.assign(this, { number, id, tags, source, original: source });
    this.element = document.querySelector(`.cell.tag_code-${number}`);
    this.input = this.element?.querySelector(".cell_input");
    this.stored = this.element?.querySelector(".cell_output");
    this.holdsAnswers = Boolean(this.stored?.querySelector("form.checker"));
    this.status = new Book.Status();
    this.mark = new Book.Mark(this);
    if (this.input) this.#addControls();
    else this.element?.prepend(this.status.element);
  }

  get edited() {
    return this.source !== this.original;
  }

  get outOfDate() {
    return this.mark.state === "stale";
  }

  #addControls() {
    const { element, button } = Book;
    this.printed = this.input.firstElementChild;
    if (!this.original.trim()) this.#invite();
    this.buttons = {
      run: button("Run", () => this.run()),
      edit: button("Edit", () => this.openEditor({ focus: true })),
      reset: button("Reset", () => this.reset()),
      download: button("Download notebook", () => Book.cells.download(this.status)),
      undo: button("Undo reset", () => this.#undoReset()),
    };
    this.note = element("span", { class: "live-note" });
    const name = element("span", { class: "live-note live-number" }, `Cell ${this.number + 1}`);
    const label = {
      class: "live-bar",
      role: "group",
      "aria-label": `Code cell ${this.number + 1}`,
    };
    const bar = element("div", label, ...Object.values(this.buttons), this.note, name);
    this.hint = element(
      "p",
      { class: "live-note live-hint" },
      "Shift+Enter runs the cell. Esc leaves it. In this page numpy's integers have 32 bits, " +
        "and wrap round beyond 2.1 billion: for larger ones, use floats or dtype=np.int64.",
    );
    this.others = element("div");
    this.input.append(bar, this.hint, this.others);
    // A cell can be run from the line above its output, so Stop is not folded away with the code.
    const fold = this.input.parentElement.closest(".cell > details");
    (fold && !fold.contains(this.stored) ? fold : this.input).after(this.status.element);
    this.status.returnTo = this.buttons.run;
    this.#discarded = Book.edits.discarded.get(this);
    this.#update();
  }

  #invite() {
    const words = "Write your code here. It can use every name defined above.";
    const invitation = Book.element("button", { type: "button", class: "live-invitation" }, words);
    invitation.addEventListener("click", () => this.openEditor({ focus: true }));
    if (this.printed) this.printed.replaceWith(invitation);
    else this.input.prepend(invitation);
    this.printed = invitation;
  }

  #update() {
    if (!this.input) return;
    const { edit, reset, download, undo } = this.buttons;
    edit.hidden = Boolean(this.editor);
    reset.hidden = !(this.editor || this.output || this.edited);
    download.hidden = !this.edited;
    undo.hidden = this.#discarded === null || this.edited;
    this.hint.hidden = !this.editor;
    const outgrown = this.edit && this.edit.base !== this.original;
    this.note.textContent = outgrown
      ? "The book has changed this cell since you edited it. Reset shows the new code."
      : "";
  }

  /** Unfold the cell, and go to it. */
  reveal() {
    Book.unfold(this.input);
    this.buttons.run.focus({ preventScroll: true });
    // A solution takes a moment to open.
    setTimeout(() => this.buttons.run.scrollIntoView({ block: "center", behavior: "instant" }), 50);
  }

  link() {
    const link = Book.element("a", { href: "#" }, `Go to cell ${this.number + 1}`);
    link.addEventListener("click", (event) => {
      event.preventDefault();
      this.reveal();
    });
    return link;
  }

  async openEditor({ focus = false } = {}) {
    const resets = this.resets;
    try {
      await Book.editor.load();
    } catch {
      return this.status.say("The editor could not be fetched. Try again.");
    }
    if (resets !== this.resets) return;
    if (!this.editor) {
      this.holder = Book.element("div", { class: `live-editor ${Book.PLAIN}` });
      this.printed.after(this.holder);
      this.editor = Book.editor.create(this.holder, this.source, {
        label: `The code of cell ${this.number + 1}`,
        change: (source) => this.#store(source),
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
    this.#update();
    Book.cells.changed();
    return this.openEditor();
  }

  /** Show an edit that is stored already. */
  adopt(edit) {
    this.edit = edit;
    this.show(edit.source);
    this.input.closest("details")?.setAttribute("open", "");
  }

  #store(source) {
    this.source = source;
    const edit = this.edited ? Book.edits.make(this, source) : null;
    if (!Book.edits.replace(this.edit, edit) && edit) {
      this.status.say("This browser will not store your edit. Download the notebook to keep it.");
    }
    this.edit = edit;
    this.#update();
    Book.cells.changed();
  }

  reset() {
    if (!this.input) return this.showStored();
    this.#again = false;
    this.resets += 1;
    if (Book.cells.running === this) Book.python.stop();
    else Book.python.cancel(this.status);
    if (this.edit) this.#discard(this.edit.source);
    this.holder?.remove();
    [this.editor, this.printed.hidden] = [null, false];
    this.showStored();
    this.#store(this.original);
    this.status.say("");
    Book.versions.update();
    this.buttons.run.focus({ preventScroll: true });
  }

  #discard(source) {
    this.#discarded = source;
    Book.edits.discarded.set(this, source);
  }

  async #undoReset() {
    const source = this.#discarded;
    if (source === null) return;
    this.#store(source);
    this.#discard(null);
    await this.show(source);
    this.editor?.focus();
  }

  /** A second press while it runs counts only if the code has changed meanwhile. */
  async run() {
    this.#again = this.#running;
    if (this.#again) return;
    do {
      this.#again = false;
      this.#running = true;
      await Book.cells.run([this.number], this.status);
    } while (this.#again && Book.python.ready && this.outOfDate);
    this.#running = false;
  }

  showStored() {
    this.output?.remove();
    this.output = null;
    if (this.stored) this.stored.hidden = false;
    this.stored?.before(this.mark.element);
    this.#update();
    this.mark.update();
  }

  /** Show a line in the place of an output that would mislead. */
  withhold(reason) {
    if (!this.stored) return;
    this.clear();
    this.output.withheld = true;
    this.output.element.append(Book.element("p", { class: "live-note" }, reason));
    this.finish();
  }

  /** Put an empty output in the place of the last. It keeps its height until the cell has run. */
  clear(basis = Book.cells.basis(this)) {
    const height = (this.output?.element ?? this.stored)?.offsetHeight ?? 0;
    this.output?.remove();
    this.output = new Book.Output(this, basis);
    this.output.element.style.minHeight = `${height}px`;
    this.element?.append(this.mark.element, this.output.element);
    if (this.stored) this.stored.hidden = true;
    this.#update();
    this.mark.update();
  }

  finish() {
    if (!this.output) return;
    this.output.finished = true;
    this.output.element.style.minHeight = "";
    this.mark.update();
  }

  /** Show here the error of a cell above, which kept this one from running. */
  blockedBy({ cell, text }, basis) {
    this.clear(basis);
    this.output.blocked = true;
    const said = `This cell could not run, because cell ${cell.number + 1} ended with an error. `;
    const link = cell.input ? cell.link() : "The page does not show that cell's code.";
    this.output.element.append(Book.element("p", { class: "live-blocked" }, said, link));
    this.output.add({ kind: "error", text });
    this.finish();
  }
};
