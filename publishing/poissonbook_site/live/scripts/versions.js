// Edits that are stored and are not in an editor: those of another tab, or of a cell that has gone.
"use strict";

Book.versions = {
  homeless: new Set(),
  defended: new WeakSet(),

  start() {
    const { placed, homeless } = Book.edits.load();
    this.homeless = homeless;
    for (const [number, edits] of placed) {
      const cell = Book.cells.all[number];
      if (cell.input) cell.adopt(edits[0]);
      else for (const edit of edits) homeless.add(edit);
    }
    const notices = [...homeless].map((edit) => this.homelessNotice(edit));
    document.querySelector("article.bd-article h1")?.after(...notices);
    this.update();
    Book.edits.watch(() => this.update());
  },

  /** Offer, under each cell, whatever is stored for it and is not what it shows. */
  update() {
    const { placed } = Book.edits.load();
    for (const cell of Book.cells.all.filter((cell) => cell.input)) {
      const edits = placed.get(cell.number) ?? [];
      this.defend(cell, edits);
      const others = edits.filter(
        (edit) => ![cell.source, cell.edit?.source].includes(edit.source),
      );
      cell.others.replaceChildren(...others.map((edit) => this.offer(cell, edit)));
    }
  },

  /** Another tab has opened what was typed in this one, and typed over it. Both are kept. */
  defend(cell, edits) {
    const { edit } = cell;
    if (!Book.edits.isOwn(edit) || this.defended.has(edit) || !edits.length) return;
    if (edits.some((other) => other.source === edit.source)) return;
    this.defended.add(edit);
    Book.edits.replace(null, edit);
  },

  offer(cell, edit) {
    const { element, button } = Book;
    const take = () => {
      cell.adopt(edit); // What it showed stays stored, and so is offered in its turn.
      this.update();
      cell.buttons.run.focus({ preventScroll: true });
    };
    const discard = () => {
      Book.edits.replace(edit, null);
      this.update();
      cell.buttons.run.focus({ preventScroll: true });
    };
    const buttons = [button("Use this version", take), button("Discard it", discard)];
    return element(
      "div",
      { class: `live-version ${Book.PLAIN}` },
      element("p", {}, "Another version of this cell is kept, from a second tab."),
      element("pre", { tabindex: 0 }, edit.source),
      element("div", { class: "live-bar" }, ...buttons),
    );
  },

  homelessNotice(edit) {
    const { element, button } = Book;
    const notice = element("div", { class: `live-panel ${Book.PLAIN}` });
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
};
