// The line above each output: it is the book's, or the result of the code now shown, or out of date.
"use strict";

Book.Mark = class {
  state = "book";
  #printedFor = null; // A basis on which Python has found that the book's output still holds.
  #drawnFor = null; // The basis on which Python last drew the book's explorer.

  constructor(cell) {
    this.cell = cell;
    this.text = Book.element("span");
    this.again = Book.element("button", { type: "button" }, "Bring it up to date");
    this.again.addEventListener("click", () => cell.run());
    this.element = Book.element("p", { class: "live-mark" }, this.text, this.again);
    if (cell.stored) cell.stored.before(this.element);
    else cell.element?.append(this.element);
  }

  printedHolds(basis) {
    this.#printedFor = basis;
  }

  /** With `null`, the explorer has gone back to the book's own pictures. */
  drawn(basis) {
    this.#drawnFor = basis;
  }

  update() {
    const { cell } = this;
    const [state, text] = cell.output ? this.#ofRun() : this.#ofBook();
    this.state = state;
    if (this.text.textContent !== text) this.text.textContent = text;
    this.element.hidden = !text;
    this.again.hidden = state !== "stale";
    if (cell.element) cell.element.dataset.state = state;
  }

  #ofRun() {
    const { output } = this.cell;
    if (output.withheld) return ["current", ""];
    if (output.basis !== Book.cells.basis(this.cell)) {
      return ["stale", `Out of date: ${this.#cause(output.basis)}.`];
    }
    if (output.void) return ["stale", `Out of date: ${output.void}.`];
    if (output.blocked) return ["current", ""];
    if (!output.finished) return ["current", "Running…"];
    const empty = !output.element.hasChildNodes();
    return ["current", empty ? "This code has run, and gave no output." : "Output of this code"];
  }

  #ofBook() {
    const { cell } = this;
    if (!cell.stored || cell.holdsAnswers) return ["book", ""];
    const basis = Book.cells.basis(cell);
    const holds = basis === Book.cells.PRINTED || basis === this.#printedFor;
    if (this.#drawnFor === null) {
      if (holds) return ["book", "The book's output"];
      return ["stale", `Out of date: this is the book's output, and ${this.#cause()}.`];
    }
    if (this.#drawnFor !== basis) return ["stale", `Out of date: ${this.#cause(this.#drawnFor)}.`];
    if (holds || this.#isOneExplorer) return ["current", "Output of this code"];
    return ["stale", "Partly out of date: only the explorer that you moved has been drawn again."];
  }

  get #isOneExplorer() {
    const parts = [...this.cell.stored.querySelectorAll(":scope > .output")];
    return parts.filter((part) => !part.querySelector(".book-caption")).length === 1;
  }

  #cause(basis = Book.cells.PRINTED) {
    const changed = Book.cells.lastChanged(this.cell, basis);
    if (!changed) return "your file has changed";
    return changed === this.cell
      ? "the code has changed"
      : `cell ${changed.number + 1} has changed`;
  }
};
