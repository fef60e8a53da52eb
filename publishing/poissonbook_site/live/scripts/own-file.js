// The reader's own file. The panel sets FILE and OPTIONS in the cell tagged `own-file`, and runs
// the cells tagged `analysis`. The file goes to the worker, and nowhere else.
"use strict";

Book.ownFile = {
  LIMIT: 20e6, // Bytes.
  UNITS: ["microsecond", "millisecond", "second", "minute", "hour", "day", "week", "year"],
  name: null,

  start() {
    this.cell = Book.cells.all.find((cell) => cell.input && cell.tags.includes("own-file"));
    if (!this.cell) return;
    const { element, button } = Book;
    this.status = new Book.Status();
    this.picker = element("input", { type: "file", accept: ".csv,.tsv,.txt,.dat,.gz,.xlsx" });
    this.picker.addEventListener("change", () => this.take(this.picker.files[0]));
    this.status.returnTo = this.picker;
    this.rows = element("div");
    this.columns = element("fieldset");
    this.form = this.makeForm();
    const promise =
      `It never leaves your browser. The limit is ${Book.megabytes(this.LIMIT)} MB, and reading ` +
      `it starts Python here (${Book.megabytes(Book.python.size)} MB).`;
    const panel = element(
      "div",
      { class: "live-panel own-file tex2jax_ignore mathjax_ignore", role: "group", "aria-label": "Your file" },
      element("label", {}, element("b", {}, "Drop a CSV or .xlsx file here, or pick one"), this.picker),
      element("p", { class: "live-note" }, promise),
      this.rows,
      this.form,
      this.status.element,
    );
    this.form.append(
      element(
        "div",
        { class: "live-bar" },
        element("button", { class: "live-button" }, "Analyse my file"),
        button("Back to the book's file", () => this.forget()),
      ),
    );
    for (const type of ["dragover", "dragleave", "drop"]) {
      panel.addEventListener(type, (event) => {
        event.preventDefault();
        panel.classList.toggle("own-file-over", type === "dragover");
        if (type === "drop") this.take(event.dataTransfer.files[0]);
      });
    }
    this.cell.element.before(panel);
  },

  makeForm() {
    const { element } = Book;
    const field = (label, control) => element("label", {}, element("span", {}, label), control);
    const text = (name, placeholder) => element("input", { name, placeholder, autocomplete: "off" });
    const choice = (name, options) =>
      element("select", { name }, ...options.map(([value, said]) => element("option", { value }, said)));
    const fields = (...all) => element("div", { class: "own-file-fields" }, ...all);
    const units = this.UNITS.map((unit) => [unit, `${unit}s`]);
    const orders = [["", "as the file shows"], ["True", "day first"], ["False", "month first"]];
    const form = element(
      "form",
      { hidden: "" },
      this.columns,
      fields(
        field("Watching began", text("start", "0, or 2024-03-01")),
        field("Watching ended", text("end", "100, or 2024-04-01 12:00")),
        field("Unit of time", choice("unit", [["", "none: plain numbers"], ...units])),
      ),
      element(
        "details",
        {},
        element("summary", {}, "If a message asks for more"),
        fields(
          field("tz", text("tz", "Europe/Berlin")),
          field("dayfirst", choice("dayfirst", orders)),
          field("date_format", text("date_format", "unix")),
          field("sheet", text("sheet", "Sheet1")),
          field("encoding", text("encoding", "cp1252")),
        ),
        element("p", { class: "live-note" }, "Any other option can be added to the cell below."),
      ),
    );
    for (const name of ["sheet", "encoding"]) {
      form.elements[name].addEventListener("change", () => this.preview());
    }
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.analyse();
    });
    return form;
  },

  /**
   * Have the picker name the file in use. It holds an empty stand-in, since picking the very file
   * that it holds, once that is mended, would not count as a change.
   */
  showName() {
    const held = new DataTransfer();
    if (this.name) held.items.add(new File([], this.name));
    this.picker.files = held.files;
  },

  async take(file) {
    this.showName();
    if (!file) return;
    const { megabytes } = Book;
    const refuse = (reason) => this.status.say(`${file.name} ${reason}`);
    if (file.size > this.LIMIT) {
      const [size, limit] = [Math.ceil(file.size / 1e5) / 10, megabytes(this.LIMIT)];
      return refuse(`is ${size} MB, over the page's limit of ${limit} MB. Use the notebook in Jupyter.`);
    }
    const content = await file.arrayBuffer().catch(() => null);
    if (!content) return refuse("could not be opened. Is it a folder?");
    this.name = file.name;
    this.showName();
    Book.python.files.clear();
    Book.python.files.set(file.name, content);
    this.form.reset();
    await this.preview();
  },

  given(...names) {
    const pairs = names.map((name) => [name, this.form.elements[name].value.trim()]);
    return pairs.filter(([, value]) => value);
  },

  async preview() {
    const { element } = Book;
    const options = { max_bytes: 5 * this.LIMIT, ...Object.fromEntries(this.given("sheet", "encoding")) };
    this.rows.replaceChildren();
    this.columns.replaceChildren();
    const show = ({ names, keys, rows, guess }) => {
      const title = element("p", {}, `The first rows of ${this.name}:`);
      this.rows.replaceChildren(title, Book.table([names, ...rows], "The first rows"));
      const boxes = names.map((name, k) => {
        const box = element("input", { type: "checkbox", value: JSON.stringify(keys[k]) });
        box.checked = guess.includes(k);
        return element("label", {}, box, " ", name);
      });
      const legend = element("legend", {}, "The column of times (several, if a date is in parts)");
      this.columns.replaceChildren(legend, ...boxes);
      // Dates need a unit. Plain numbers are in their own, which only the reader knows.
      const dated = guess.length > 1 || /\d[-/:.]\d+[-/:.]\d/.test(rows[0]?.[guess[0]] ?? "");
      this.form.elements.unit.value = dated ? "hour" : "";
    };
    await Book.python.request("preview", () => ({ name: this.name, options }), this.status, show);
    this.form.hidden = !Book.python.ready;
  },

  /** The keyword arguments of read_events, as Python. A JSON string is a Python string too. */
  options() {
    const { start, end } = Object.fromEntries(this.given("start", "end"));
    if (!start !== !end) throw new Error("Give both ends of the watching, or neither.");
    const isNumber = (text) => /^-?\d+([.,]\d+)?(e-?\d{1,2})?$/i.test(text);
    const bound = (text) => (isNumber(text) ? Number(text.replace(",", ".")) : JSON.stringify(text));
    const time = [...this.columns.querySelectorAll(":checked")].map((box) => box.value);
    const strings = this.given("unit", "tz", "date_format", "sheet", "encoding");
    return [
      ...(time.length ? [["time", time.length > 1 ? `(${time.join(", ")})` : time[0]]] : []),
      ...(start ? [["window", `(${bound(start)}, ${bound(end)})`]] : []),
      ...strings.map(([name, value]) => [name, JSON.stringify(value)]),
      ...this.given("dayfirst"),
    ];
  },

  async analyse() {
    let options;
    try {
      options = this.options().map(([name, value]) => `    "${name}": ${value},\n`);
    } catch (error) {
      return this.status.say(error.message);
    }
    const assign = (code, name, value) =>
      code.replace(new RegExp(`^${name} = .*(\\n[ )\\]}].*)*`, "m"), () => `${name} = ${value}`);
    const named = assign(this.cell.source, "FILE", JSON.stringify(this.name));
    this.cell.show(assign(named, "OPTIONS", `{\n${options.join("")}}`));
    const analysis = Book.cells.all.filter((cell) => cell.tags.includes("analysis"));
    // The book's results must not stand among the reader's, even if this run ends early.
    for (const cell of analysis) cell.withhold("This has not been run on your file.");
    const cells = [this.cell, ...analysis].map((cell) => cell.number);
    if (await Book.cells.run(cells, this.status)) {
      this.status.say("Done. The tables and figures of the analysis below are now about your file.");
    }
  },

  forget() {
    this.name = null;
    this.showName();
    Book.python.files.clear();
    this.cell.reset();
    // Other cells may have run on the file too, since the analysis needed them or the reader asked.
    for (const cell of Book.cells.all) {
      if (cell.tags.includes("analysis") || Book.cells.isAsPrinted(cell)) cell.showStored();
    }
    this.rows.replaceChildren();
    this.form.hidden = true;
    this.status.say("");
    this.picker.focus();
  },
};
