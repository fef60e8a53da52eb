// Explorers. Each shows stored pictures until the reader asks for more, and then Python draws it.
"use strict";

Book.Explorer = class {
  live = false;
  seed = 0;
  #asked = 0;
  #shown = 0;
  #drawing = false;
  #behind = false;
  #linked = null; // A view from the address, which waits for the reader's press.

  /** There are no `views` if a cell has just made it, and no `cell` on a site without Python. */
  constructor(root, { outline, views, cell, number, place }) {
    const { element } = Book;
    Object.assign(this, { element: root, outline, cell, number, place });
    this.sliding = outline.controls.every((control) => control.kind === "Slider");
    const sizes = outline.controls.map((control) => (this.sliding ? control.stored.length : 1));
    this.pictures = views && new Book.Pictures(views, sizes);
    this.image = root.querySelector("img");
    this.canvas = element("canvas", { role: "img", hidden: "" });
    this.readout = root.querySelector(".explorer-readout span");
    this.code = root.querySelector("pre") ?? element("pre", { class: "explorer-code", tabindex: 0 });
    this.controls = outline.controls.map((c) => new Book.controls[c.kind](c, () => this.#moved()));
    root.classList.add("tex2jax_ignore", "mathjax_ignore");
    root.querySelectorAll("label").forEach((label) => label.remove());
    root.prepend(this.canvas);
    const controls = this.controls.map((control) => control.element);
    if (this.sliding) root.append(...controls);
    else if (cell) root.append(element("div", { class: "explorer-controls" }, ...controls));
    if (cell) this.#addButtons();
    root.append(this.code);
    if (views) this.#caption(this.pictures.viewAt(this.#stops));
  }

  get values() {
    return this.controls.map((control) => control.value);
  }

  get #stops() {
    return this.controls.map((c) => (this.sliding ? c.stored.indexOf(c.value) : 0));
  }

  #addButtons() {
    const { element, button } = Book;
    this.status = new Book.Status();
    this.buttons = {
      linked: button("Show the linked view", () => this.#goLive(this.#linked)),
      start: button(this.outline.random ? "New sample" : "Go live", () => this.#press()),
      back: button("Book's view", () => this.#back()),
      link: button("Copy link", () => this.#copyLink()),
    };
    this.note = element("span", { class: "live-note" });
    this.status.returnTo = this.buttons.start;
    const bar = element("div", { class: "live-bar" }, ...Object.values(this.buttons), this.note);
    this.element.append(bar, this.status.element);
    this.gone = new AbortController();
    const { signal } = this.gone;
    Book.python.addEventListener("started", () => this.#update(), { signal });
    Book.python.addEventListener("ended", () => this.#pythonEnded(), { signal });
    this.#update();
  }

  remove() {
    this.gone.abort();
  }

  #update() {
    const { linked, start, back, link } = this.buttons;
    const focused = document.activeElement;
    linked.hidden = !this.#linked;
    start.hidden = this.live && !this.outline.random;
    back.hidden = !this.live;
    link.hidden = this.place === undefined;
    if (focused?.hidden && this.element.contains(focused)) (start.hidden ? back : start).focus();
    const cost = `Runs Python in your browser (${Book.megabytes(Book.python.size)} MB)`;
    const state = this.outline.random ? `Seed ${this.seed}` : "Live";
    this.note.textContent = this.live ? state : Book.python.ready ? "" : cost;
  }

  #moved() {
    if (this.live) this.#draw();
    else if (this.sliding) this.#showStored();
    else this.#goLive({ seed: 0 });
  }

  #press() {
    const another = 1 + ((this.seed + Math.floor(Math.random() * 99_998)) % 99_999);
    this.#goLive({ seed: this.outline.random ? another : 0 });
  }

  #back() {
    this.#goLive({ seed: 0, values: this.outline.controls.map((control) => control.value) });
  }

  #goLive({ seed, values }) {
    this.seed = seed;
    if (values) this.#set(values, { fine: true });
    this.#draw();
  }

  #set(values, { fine }) {
    this.controls.forEach((control, k) => Object.assign(control, { fine, value: values[k] }));
  }

  /** One request at a time, and after it one more for the latest values. */
  async #draw() {
    this.#behind = true;
    if (this.#drawing) return;
    this.#drawing = true;
    let seed;
    const details = () => {
      [this.#behind, seed] = [false, this.seed];
      const where = { cell: this.cell.number, number: this.number, controls: this.outline.controls };
      return { ...Book.cells.state(), ...where, values: this.values, seed };
    };
    do {
      const toCells = Book.cells.receiver();
      const receive = (m) => (m.kind === "view" ? this.showLive(m, seed) : toCells(m));
      const drawn = await Book.python.request("draw", details, this.status, receive);
      if (this.live) this.element.classList.toggle("explorer-stale", !drawn);
      else if (!this.#behind || !Book.python.ready) this.#fallBack();
    } while (this.#behind && Book.python.ready);
    this.#drawing = false;
  }

  showLive(view, seed) {
    if (!this.live) this.#set(this.values, { fine: true });
    [this.live, this.#linked, this.#shown] = [true, null, ++this.#asked];
    Book.paint(this.canvas, view);
    this.canvas.dataset.seed = seed;
    this.canvas.hidden = false;
    if (this.image) this.image.hidden = true;
    this.#caption(view);
    this.#update();
  }

  #caption({ readout, code }) {
    if (this.readout) this.readout.textContent = readout;
    this.code.textContent = code ?? "";
    this.code.hidden = !code;
  }

  #pythonEnded() {
    if (this.live) this.status.say("Python has stopped, so these are the book's own pictures.");
    if (this.live) this.#fallBack();
    this.#update();
  }

  #fallBack() {
    if (!this.pictures) return;
    [this.live, this.seed] = [false, 0];
    if (this.sliding) this.#set(this.values, { fine: false });
    this.#showStored();
    this.#update();
  }

  async #showStored() {
    // While Python starts for a linked view, the sliders are already fine.
    const stops = this.#stops;
    if (stops.includes(-1)) return;
    const view = this.pictures.viewAt(stops);
    const turn = ++this.#asked;
    const loaded = await this.pictures.load(view); // The old picture stays until then.
    if (turn < this.#shown) return;
    this.#shown = turn;
    this.element.classList.toggle("explorer-stale", !loaded);
    this.#caption(loaded ? view : { readout: "This view could not be loaded." });
    if (!loaded) return;
    Object.assign(this.image, { src: view.src, alt: view.alt, hidden: false });
    this.canvas.hidden = true;
    this.pictures.loadAround(stops);
  }

  loadNeighbours() {
    if (!this.#stops.includes(-1)) this.pictures.loadAround(this.#stops);
  }

  async #copyLink() {
    const { controls } = this.outline;
    const link = Book.links.write(this.place, controls, this.values, this.seed);
    const typed = controls.some((c, k) => c.kind === "TextBox" && this.values[k] !== c.value);
    history.replaceState(null, "", link);
    const copied = await navigator.clipboard?.writeText(link).then(() => true, () => false);
    const where = copied ? "The link is copied." : "The link is in the address bar.";
    this.status.say(typed ? `${where} It carries numbers only, and not what you typed.` : where);
  }

  /** Show what the address asks for. Python waits for a press, since it is a large download. */
  follow() {
    const view = Book.links.read(this.outline.controls);
    if (!view) return this.status?.say("This link's view does not fit this explorer.");
    if (this.sliding) {
      this.#set(view.values, { fine: false });
      this.#showStored();
    }
    if (!this.cell || (!view.seed && String(this.values) === String(view.values))) return;
    this.#linked = view;
    this.status.say("The view that this link holds needs Python. Until then, here is the book's.");
    this.#update();
  }
};

Book.explorers = {
  stored: [],

  start() {
    const nearing = new IntersectionObserver((entries) => {
      for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
        nearing.unobserve(target);
        this.stored.find((explorer) => explorer.element === target).loadNeighbours();
      }
    });
    document.querySelectorAll(".explorer").forEach((root, place) => {
      const cell = Book.cells.all.find((cell) => cell.element?.contains(root));
      const number = this.stored.filter((explorer) => explorer.cell === cell).length;
      const [outline, views] = [root.dataset.outline, root.dataset.views].map((x) => JSON.parse(x));
      this.stored.push(new Book.Explorer(root, { outline, views, cell, number, place }));
      nearing.observe(root);
    });
    const linked = this.stored[Book.links.place()];
    if (!linked) return;
    linked.follow();
    addEventListener("load", async () => {
      await window.MathJax?.startup?.promise; // Formulas change the height of what lies above.
      Book.unfold(linked.element);
      linked.element.scrollIntoView({ block: "center", behavior: "instant" });
    });
  },

  /** The explorer that a cell has just declared, live from the start. */
  fromRun(cell, number, message) {
    const { element } = Book;
    const sentence = element("span", { "aria-live": "polite" });
    const group = { class: "explorer", role: "group", "aria-label": "Explorer" };
    const root = element("div", group, element("p", { class: "explorer-readout" }, sentence));
    const { place } = this.stored.find((e) => e.cell === cell && e.number === number) ?? {};
    const explorer = new Book.Explorer(root, { outline: message.outline, cell, number, place });
    explorer.canvas.dataset.digest = message.digest;
    explorer.showLive(message, 0);
    return explorer;
  },
};
