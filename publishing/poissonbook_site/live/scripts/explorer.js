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
  #received = null; // That view, until the reader asks for another.
  #pythonLost = false; // Whether the status line says that Python has stopped.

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
    this.status = new Book.Status();
    if (cell) this.#addButtons();
    root.append(this.status.element);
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
    this.buttons = {
      linked: button("Show the linked view", () => this.#showLinked()),
      start: button(this.outline.random ? "New sample" : "Go live", () => this.#press()),
      back: button("Book's view", () => this.#back()),
      link: button("Copy link", () => this.#copyLink()),
    };
    this.note = element("span", { class: "live-note" });
    this.status.returnTo = this.buttons.start;
    const bar = element("div", { class: "live-bar" }, ...Object.values(this.buttons), this.note);
    this.element.append(bar);
    this.gone = new AbortController();
    const { signal } = this.gone;
    Book.python.addEventListener("started", () => this.#pythonStarted(), { signal });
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
    const state = this.outline.random ? `Seed ${this.canvas.dataset.seed}` : "Live";
    this.note.textContent = this.live ? state : Book.python.ready ? "" : cost;
  }

  /** The reader wants another view, so what was said of the last no longer holds. */
  #leaveView() {
    this.#received = null;
    if (!this.#drawing) this.#say("");
  }

  #say(text) {
    this.#pythonLost = false;
    this.status.say(text);
  }

  #moved() {
    this.#leaveView();
    if (this.sliding && !this.live) this.#showStored();
    if (this.live || this.#drawing || !this.sliding) this.#draw();
  }

  #showLinked() {
    this.#received = this.#linked;
    this.#goLive(this.#linked);
  }

  #press() {
    this.#leaveView();
    const another = 1 + ((this.seed + Math.floor(Math.random() * 99_998)) % 99_999);
    this.#goLive({ seed: this.outline.random ? another : 0 });
  }

  #back() {
    this.#leaveView();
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
    this.#pythonLost = false;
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
      if (drawn && this.#received) this.#say(this.#caveats().join(" "));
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

  #pythonStarted() {
    if (this.#pythonLost) this.#say("");
    this.#update();
  }

  #pythonEnded() {
    if (this.live && this.pictures) {
      if (this.#received) this.#linked = this.#received;
      this.#fallBack();
      this.#say("Python has stopped, so these are the book's own pictures.");
      this.#pythonLost = true;
    }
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
    // Unless all the controls are sliders, only the first view is stored.
    const first = this.outline.controls.map((control) => control.value);
    const fits = this.sliding || String(this.values) === String(first);
    this.element.classList.toggle("explorer-stale", !(loaded && fits));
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
    const { values, seed } = this;
    const typed = controls.some((c, k) => c.kind === "TextBox" && values[k] !== c.value);
    const edited = (this.live || this.#drawing) && !Book.cells.isAsPrinted(this.cell);
    const without = (edited && "code") || (typed && "text");
    const own = Book.links.write(this.place, controls, { values, seed, without });
    const address = this.#received && !without ? this.#received.address : own;
    const said = await Book.links.copy({ address, without });
    const waiting = this.#received && this.#linked && !this.#drawing;
    this.#say(waiting ? `${said} ${this.#needsPython()}` : said);
  }

  #needsPython() {
    const lack = this.cell ? "" : ", which this site lacks";
    return `The view that this link holds needs Python${lack}. Here is one of the book's own.`;
  }

  #caveats() {
    const edited = this.live && !Book.cells.isAsPrinted(this.cell);
    return Book.links.caveats(this.#received, { edited });
  }

  /** Show what the address asks for. Python waits for a press, since it is a large download. */
  follow() {
    const view = Book.links.read(this.outline.controls);
    if (!view) return this.#say("This link's view does not fit this explorer.");
    this.#received = view;
    if (this.sliding) {
      this.#set(view.values, { fine: false });
      this.#showStored();
    }
    if (!this.outline.random) view.seed = 0;
    const isStored = !view.seed && String(this.values) === String(view.values);
    this.#say([...(isStored ? [] : [this.#needsPython()]), ...this.#caveats()].join(" "));
    if (isStored || !this.cell) return;
    this.#linked = view;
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
    setTimeout(() => this.followLink()); // Once the other parts have put back what the reader left.
  },

  /** Go to the explorer that the address names, or say at the top of the page why not. */
  followLink() {
    const wanted = Book.links.asked("explorer");
    if (wanted === null) return;
    const linked = this.stored[Book.links.place()];
    if (!linked) return this.notice(`This page has no explorer “${wanted.slice(0, 40)}”.`);
    if (linked.cell?.stored?.hidden) return this.waitForTheBooksFile(linked.cell);
    linked.follow();
    const approach = async () => {
      await window.MathJax?.startup?.promise; // Formulas change the height of what lies above.
      Book.unfold(linked.element);
      linked.element.scrollIntoView({ block: "center", behavior: "instant" });
    };
    if (document.readyState === "complete") approach();
    else addEventListener("load", approach);
  },

  waitForTheBooksFile({ stored }) {
    const notice = this.notice("Your saved settings name another file than the book's.");
    const retry = () => {
      if (stored.hidden) return;
      Book.cells.removeEventListener("change", retry);
      notice.remove();
      this.followLink();
    };
    Book.cells.addEventListener("change", retry);
  },

  notice(reason) {
    const attributes = { class: "live-panel tex2jax_ignore mathjax_ignore", role: "status" };
    const notice = Book.element("p", attributes, `The link's view cannot be shown. ${reason}`);
    document.querySelector("article.bd-article h1")?.after(notice);
    return notice;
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
