// The panel for the reader's own file. The file goes to the worker, and nowhere else.
//
// The code of the cell tagged `own-file` is the one state. Its FILE says what the page is about and
// its OPTIONS how that is read, whether the panel or the reader wrote them.
"use strict";

Book.ownFile = {
  LIMIT: 20e6, // Bytes.
  held: null, // The name of the file that the reader gave.
  looked: false, // Whether Python has had its first look at that file.
  subject: null, // The name of the file that the page is about, unless that is the book's.
  source: null, // The code that the panel shows.
  task: null, // The panel's work in hand: "look", "read" or "analyse".
  turn: 0, // Work whose turn has passed shows nothing when it ends.
  wanted: "read", // What to do again after a remedy.

  start() {
    this.cell = Book.cells.all.find((cell) => cell.input && cell.tags.includes("own-file"));
    if (!this.cell) return;
    this.cell.element.before(this.makePanel());
    Book.cells.addEventListener("change", () => this.follow());
    Book.python.addEventListener("answered", () => this.explainOthersRun());
    this.follow();
  },

  makePanel() {
    const { element, button, megabytes } = Book;
    this.status = new Book.Status();
    this.picker = element("input", { type: "file", accept: ".csv,.tsv,.txt,.dat,.gz,.xlsx" });
    this.picker.addEventListener("change", () => this.take(this.picker.files));
    this.status.returnTo = this.picker;
    this.form = new Book.FileForm((changes) => this.set(changes));
    this.form.element.id = "own-file-form";
    this.form.element.addEventListener("submit", (event) => {
      event.preventDefault();
      this.analyse();
    });
    this.form.element.addEventListener("change", ({ target }) => {
      if (["sheet", "encoding"].includes(target.name)) this.lookAndRead();
    });
    const submits = { class: "live-button", form: this.form.element.id };
    this.submit = element("button", submits, "Analyse my file");
    this.back = button("Back to the book's file", () => this.forget());
    this.notice = element("p", { class: "own-file-fault" });
    this.report = element("div", { class: "own-file-report", "aria-live": "polite" });
    const promise =
      `It never leaves your browser. The limit is ${megabytes(this.LIMIT)} MB, and reading ` +
      `it starts Python here (${megabytes(Book.python.size)} MB).`;
    const invitation = element("b", {}, "Drop a CSV or .xlsx file here, or pick one");
    const classes = "live-panel own-file tex2jax_ignore mathjax_ignore";
    const panel = element(
      "div",
      { class: classes, role: "group", "aria-label": "Your file" },
      element("label", {}, invitation, this.picker),
      element("p", { class: "live-note" }, promise),
      this.notice,
      this.form.element,
      element("div", { class: "live-bar" }, this.submit, this.back),
      this.status.element,
      this.report,
    );
    for (const type of ["dragover", "dragleave", "drop"]) {
      panel.addEventListener(type, (event) => {
        event.preventDefault();
        panel.classList.toggle("own-file-over", type === "dragover");
        if (type === "drop") this.take(event.dataTransfer.files);
      });
    }
    return panel;
  },

  get options() {
    return Book.fileSettings.options(this.cell.source);
  },

  /** Whether the page is about the file that the reader gave. */
  get holding() {
    return this.held !== null && this.held === this.subject;
  },

  /** The name of the file that some settings give, or else the code that finds it. */
  fileIn(code) {
    const file = Book.fileSettings.assigned(code, "FILE");
    return String(Book.fileSettings.literal(file) ?? file);
  },

  /** Bring the page into line with the cell, which the reader may have edited or reset. */
  follow() {
    if (this.cell.source === this.source) return;
    this.noteSettings(this.cell.source);
    const named = this.fileIn(this.source);
    const isTheBooks = named === this.fileIn(this.cell.original) && named !== this.held;
    const subject = isTheBooks ? null : named;
    if (subject !== this.subject) this.turnTo(subject);
    if (isTheBooks) this.release();
    if (this.holding) this.form.show(this.options);
    this.update();
  },

  noteSettings(source) {
    this.source = source;
    this.report.replaceChildren();
    if (!this.task) this.status.say("");
  },

  /** End whatever is being done with the last file, and take away all that came of it. */
  turnTo(subject, { stop = true } = {}) {
    this.turn += 1;
    if (stop && !Book.python.idle) Book.python.stop();
    this.task = null;
    this.subject = subject;
    this.status.say("");
    this.report.replaceChildren();
    Book.fileResults.turnTo(subject);
  },

  release() {
    if (this.held === null) return;
    this.held = null;
    this.looked = false;
    this.form.clear();
    Book.python.files.clear();
  },

  update() {
    const ready = this.holding && this.looked;
    this.form.element.hidden = !ready;
    this.submit.hidden = !ready;
    this.back.hidden = this.subject === null;
    this.notice.textContent = this.trouble();
    this.notice.hidden = !this.notice.textContent;
    // The picker holds an empty stand-in, since picking the very file that it holds, once that is
    // mended, would not count as a change.
    const standIn = new DataTransfer();
    if (this.holding) standIn.items.add(new File([], this.held));
    this.picker.files = standIn.files;
  },

  trouble() {
    const { assigned, literal } = Book.fileSettings;
    if (this.subject === null) return "";
    if (this.holding) {
      return this.options ? "" : "These fields are off until OPTIONS below is a plain dictionary.";
    }
    const isName = typeof literal(assigned(this.source, "FILE")) === "string";
    const isPublished = Book.page.cells.some(({ source }) => source.includes(`"${this.subject}"`));
    if (!isName || (isPublished && !this.cell.original.includes(this.subject))) {
      return `The settings below name ${this.subject}. Run the cells to analyse it.`;
    }
    return (
      `The settings below name ${this.subject}, but the page does not hold that file, and keeps ` +
      "none over a reload. Drop it here to go on."
    );
  },

  /** Change some options in the cell. What the panel writes there is not stored. */
  set(changes) {
    const source = Book.fileSettings.withOptions(this.cell.source, changes);
    if (source === this.cell.source) return;
    this.noteSettings(source);
    this.cell.show(source);
  },

  forget() {
    this.turn += 1;
    this.release();
    this.cell.reset();
    this.follow();
    this.picker.focus();
  },

  refuse(reason) {
    const left = this.subject === null ? "" : " The page is back on the book's file.";
    if (left) this.forget();
    this.status.say(reason + left);
  },

  async take(files) {
    const [file, second] = files;
    this.update();
    if (!file) return;
    if (second) return this.refuse("Drop one file at a time.");
    if (file.size > this.LIMIT) {
      const size = Math.ceil(file.size / 1e5) / 10;
      const limit = `the page's limit of ${Book.megabytes(this.LIMIT)} MB`;
      return this.refuse(`${file.name} is ${size} MB, over ${limit}. Use the notebook in Jupyter.`);
    }
    this.latest = file;
    const content = await file.arrayBuffer().catch(() => null);
    if (this.latest !== file) return;
    if (!content) return this.refuse(`${file.name} could not be opened. Is it a folder?`);

    const optionsIn = (code) => Book.fileSettings.assigned(code, "OPTIONS");
    const hasOwnOptions = optionsIn(this.source) !== optionsIn(this.cell.original);
    const awaited = this.subject === file.name && !this.holding && hasOwnOptions;
    // A look at the last file will show nothing, and Python may be starting for it.
    this.turnTo(file.name, { stop: this.task !== "look" });
    this.release();
    if (!awaited) this.startAfresh(file.name);
    this.held = file.name;
    this.wanted = "read";
    Book.python.files.set(file.name, content);
    await this.lookAndRead();
  },

  /** Settings that name the file, with nothing of any other's. */
  startAfresh(name) {
    const { assign } = Book.fileSettings;
    const named = assign(this.cell.original, "FILE", JSON.stringify(name));
    const focused = document.activeElement;
    if (this.cell.edited) {
      this.source = this.cell.original; // So that `follow` does not turn to the book's file.
      this.cell.reset();
      focused?.focus({ preventScroll: true });
    }
    this.source = assign(named, "OPTIONS", "{}");
    this.cell.show(this.source);
  },

  /** Do some work for the panel. Resolves to whether it succeeded, or to null if its turn passed. */
  async perform(task, work) {
    const turn = ++this.turn;
    if (this.task === "analyse") Book.python.cancel(this.status);
    this.task = task;
    this.report.replaceChildren();
    this.update();
    Book.fileResults.withhold();
    const succeeded = await work();
    if (turn !== this.turn) return null;
    this.task = null;
    this.update();
    return succeeded;
  },

  /** Show the file's first rows, and tick the likely columns unless the settings name some. */
  async look() {
    const details = () => {
      this.status.say(""); // The look at an earlier file may have just failed.
      const given = (name) => Book.fileSettings.literal(this.options?.get(name));
      const options = { sheet: given("sheet"), encoding: given("encoding") };
      return { name: this.held, options: { ...options, max_bytes: 5 * this.LIMIT } };
    };
    let seen = null;
    const receive = (message) => {
      if (message.kind === "preview") seen = message;
    };
    const ask = () => Book.python.request("preview", details, this.status, receive);
    const looked = await this.perform("look", ask);
    if (looked === null) return false;
    this.form.showRows(seen, this.held);
    this.form.show(this.options);
    if (looked && !this.form.hasTicks) this.set(this.form.guess);
    this.form.show(this.options);
    this.looked = true;
    this.update();
    if (!looked && Book.python.ready) this.explain({ error: this.status.line.textContent });
    return looked;
  },

  async lookAndRead() {
    if (await this.look()) await this.run("read");
  },

  async analyse() {
    if (this.task === "analyse" && this.running === this.cell.source) return;
    if (this.form.hasHalfAWindow) {
      return this.explain({ error: "Give both ends of the watching, or neither." });
    }
    this.wanted = "analyse";
    const needsLook = this.task === "look" || !this.form.hasColumns;
    if (needsLook && !(await this.look())) return;
    await this.run("analyse");
  },

  /** Run the settings and the cell that reads the file, and to "analyse" it the rest as well. */
  async run(task) {
    const { cells } = Book.fileResults;
    const wanted = task === "read" ? cells.slice(0, 1) : cells;
    const numbers = [this.cell, ...wanted].map((cell) => cell.number);
    this.running = this.cell.source;
    const ran = await this.perform(task, () => Book.cells.run(numbers, this.status));
    if (ran === null) return;
    if (this.running !== this.cell.source) {
      return this.status.say("The settings have changed. Press Analyse my file to use them.");
    }
    this.explain(Book.fileResults.reading());
    if (ran && task === "analyse") {
      this.status.say(`Done. The tables and figures of the analysis below are about ${this.held}.`);
    }
  },

  /** Say at the panel how the file was read, or why it was not, with a button for each way out. */
  explain({ summary, warnings = [], error }) {
    const { element, button } = Book;
    const remark = (text, kind) => {
      const remedies = this.options ? Book.fileRemedies(text, this.options) : [];
      const buttons = remedies.map((remedy) => button(remedy.label, () => this.apply(remedy)));
      const bar = buttons.length ? [element("div", { class: "live-bar" }, ...buttons)] : [];
      return element("div", { class: kind }, element("p", {}, text), ...bar);
    };
    if (error) {
      if (!this.task) this.status.say("");
      const cause = error.startsWith("give time=") ? "tick the column of times above." : error;
      this.report.replaceChildren(remark(`${this.held}: ${cause}`, "own-file-fault"));
    } else if (summary?.startsWith("Events(")) {
      const doubts = warnings.map((text) => remark(`Warning: ${text}`, "own-file-doubt"));
      this.report.replaceChildren(element("p", {}, `${this.held} reads as ${summary}.`), ...doubts);
    }
  },

  /** The file is read too when the reader presses Run on a cell. */
  explainOthersRun() {
    const [reader] = Book.fileResults.cells;
    const isNew = !this.report.hasChildNodes() && reader && !reader.outOfDate;
    if (this.holding && !this.task && isNew) this.explain(Book.fileResults.reading());
  },

  async apply({ changes, field }) {
    if (field) return this.form.focus(field);
    this.set(changes);
    this.form.show(this.options);
    this.submit.focus({ preventScroll: true });
    if ("sheet" in changes && !(await this.look())) return;
    await this.run(this.wanted);
  },
};
