// Whose file the chapter's results are about. Each result of another file than the book's names it,
// and the book's findings about its own are folded away.
"use strict";

Book.fileResults = {
  /** The cells whose output rests on the file. The first of them reads it. */
  get cells() {
    return Book.cells.all.filter((cell) => cell.tags.includes("analysis"));
  },

  /** Turn to the file of this name, or with null to the book's. No earlier result is left. */
  turnTo(name) {
    const { element } = Book;
    for (const label of document.querySelectorAll(".own-file-name")) label.remove();
    for (const fold of document.querySelectorAll(".own-file-fold")) {
      fold.replaceWith(fold.lastElementChild);
    }
    if (name === null) return this.restore();
    this.withhold();
    for (const cell of this.cells.filter((cell) => cell.stored)) {
      const classes = "own-file-name tex2jax_ignore mathjax_ignore";
      cell.mark.element.before(element("p", { class: classes }, `File: ${name}`));
    }
    for (const finding of document.querySelectorAll(".book-finding")) {
      const summary = element("summary", {}, "What the book found in its own file, not in yours");
      const fold = element("details", { class: "own-file-fold" }, summary);
      finding.replaceWith(fold);
      fold.append(finding);
    }
  },

  withhold() {
    for (const cell of this.cells) {
      cell.showStored();
      cell.withhold("This has not been run on your file.");
    }
  },

  /** Other cells may have run on the file too, since the analysis needed them or the reader asked. */
  restore() {
    for (const cell of Book.cells.all) {
      if (cell.tags.includes("analysis") || Book.cells.isAsPrinted(cell)) cell.showStored();
    }
  },

  /** What the cell that reads the file has just said: a summary, its warnings, and any error. */
  reading() {
    const output = this.cells[0]?.output?.element;
    const texts = (selector) =>
      [...(output?.querySelectorAll(selector) ?? [])].map((part) => part.textContent).join("");
    const paragraphs = texts(".live-text").split(/^Warning: /m);
    const [summary, ...warnings] = paragraphs.map((text) => text.trim().replaceAll("\n", " "));
    const error = texts(".live-error").match(/^\w*Error: ([\s\S]*)/m)?.[1];
    return { summary, warnings, error };
  },
};
