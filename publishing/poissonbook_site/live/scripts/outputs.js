// What a cell gives, shown beneath it.
"use strict";

Book.paint = (canvas, { picture, width, height, alt }) => {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context.globalCompositeOperation = "copy";
  context.drawImage(picture, 0, 0);
  picture.close(); // A dragged slider would outrun the garbage collector.
  canvas.setAttribute("aria-label", alt);
};

Book.table = ([head, ...rows], label) => {
  const { element } = Book;
  const row = (cells, tag) => element("tr", {}, ...cells.map((text) => element(text ? tag : "td", {}, text)));
  const body = element("tbody", {}, ...rows.map((cells) => row(cells, "td")));
  const table = element("table", { class: "table" }, element("thead", {}, row(head, "th")), body);
  const scrolling = { class: "live-table", tabindex: 0, role: "group", "aria-label": label };
  return element("div", scrolling, table);
};

Book.Output = class {
  element = Book.element("div", { class: "live-output tex2jax_ignore mathjax_ignore" });
  explorers = [];
  run = null; // The kernel's number for the run that gave it.
  finished = false;
  withheld = false; // It is a line that stands in for an output.
  blocked = false; // It is the error of a cell above.
  printed = false; // No edit bore on it.
  void = null; // Why it is out of date, if that is not a change of code.
  gist = ""; // Its text and the digests of its figures, to tell one sample from another.
  #captions = 0;
  #open = null; // The block of text that is being written, and its unfinished line.

  /** `basis` is what it rests on, as `Book.cells.basis` gives it. */
  constructor(cell, basis) {
    Object.assign(this, { cell, basis });
  }

  get isOneExplorer() {
    const parts = this.element.querySelectorAll(":scope > :not(.book-caption, [hidden])");
    return this.explorers.length === 1 && parts.length === 1;
  }

  add(message) {
    const { element } = Book;
    const { kind, text } = message;
    if (kind !== "stderr") this.gist += text ?? message.digest ?? message.rows;
    if (kind === "text" || kind === "stderr") return this.#write(kind, String(text));
    this.#open = null;
    if (["warning", "error", "check"].includes(kind)) {
      this.element.append(this.#block(kind, String(text)));
    } else if (kind === "figure") {
      const canvas = element("canvas", { role: "img", "data-digest": message.digest });
      Book.paint(canvas, message);
      canvas.style.maxWidth = `${Math.round(Math.min(760, 1.06 * message.shownWidth))}px`;
      this.element.append(element("div", { class: "book-figure" }, canvas));
    } else if (kind === "explorer") {
      const explorer = Book.explorers.fromRun(this.cell, this.explorers.length, message);
      this.explorers.push(explorer);
      this.element.append(explorer.element);
    } else if (kind === "caption") {
      const number = this.cell.stored?.querySelectorAll(".book-caption > b")[this.#captions++];
      const parts = number ? [number.cloneNode(true), " ", text] : [text];
      this.element.append(element("p", { class: "book-caption" }, ...parts));
    } else if (kind === "table") {
      this.element.append(Book.table(message.rows, "A table"), message.note);
    }
  }

  remove() {
    this.element.remove();
    for (const explorer of this.explorers) explorer.remove();
  }

  #block(kind, ...text) {
    return Book.element("pre", { class: `live-${kind}`, tabindex: 0 }, ...text);
  }

  /** Progress bars move as in a terminal: back to the start of a line, and up a line. */
  #write(kind, text) {
    if (this.#open?.kind !== kind) {
      const line = new Text();
      this.#open = { kind, block: this.#block(kind, line), line, back: false };
      this.element.append(this.#open.block);
    }
    const open = this.#open;
    for (const piece of text.split(/([\r\n]|\x1b\[[\d;]*[A-Za-z])/).filter(Boolean)) {
      if (piece === "\n") {
        if (!open.line.nextSibling) open.block.append("\n", new Text());
        open.line = open.line.nextSibling.nextSibling;
      } else if (piece === "\x1b[A") {
        open.line = open.line.previousSibling?.previousSibling ?? open.line;
      } else if (!/^[\r\x1b]/.test(piece)) {
        open.line.data = open.back ? piece : open.line.data + piece;
      }
      open.back = piece === "\r";
    }
    open.block.hidden = kind === "stderr" && !open.block.textContent.trim();
  }
};
