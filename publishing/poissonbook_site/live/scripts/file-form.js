// The fields of the file panel. They show the OPTIONS of the cell, and hold nothing of their own.
"use strict";

Book.FileForm = class {
  static UNITS = ["microsecond", "millisecond", "second", "minute", "hour", "day", "week", "year"];
  #seen = null; // What `preview` says of the file.
  #unitChosen = false; // Until the reader chooses one, the unit follows the columns.

  /** `change` is called with the options that the reader has changed, each as Python or "". */
  constructor(change) {
    const { element } = Book;
    const field = (label, control) => element("label", {}, element("span", {}, label), control);
    const fields = (...all) => element("div", { class: "own-file-fields" }, ...all);
    const text = (name, placeholder) => element("input", { name, placeholder });
    const option = ([value, said]) => element("option", { value }, said);
    const choice = (name, options) => element("select", { name }, ...options.map(option));
    const units = Book.FileForm.UNITS.map((unit) => [unit, `${unit}s`]);
    const orders = { "": "as the file shows", True: "day first", False: "month first" };
    this.rows = element("div");
    this.columns = element("fieldset");
    this.fields = element(
      "fieldset",
      {},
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
          field("dayfirst", choice("dayfirst", Object.entries(orders))),
          field("date_format", text("date_format", "unix")),
          field("sheet", text("sheet", "Sheet1")),
          field("encoding", text("encoding", "cp1252")),
        ),
        element("p", { class: "live-note" }, "Any other option can be added to the cell below."),
      ),
    );
    this.element = element("form", { autocomplete: "off" }, this.rows, this.fields);
    this.element.addEventListener("input", ({ target }) => change(this.#changesFrom(target)));
  }

  get hasColumns() {
    return Boolean(this.#seen);
  }

  get hasTicks() {
    return Boolean(this.columns.querySelector(":checked"));
  }

  get hasHalfAWindow() {
    return !this.#text("start") !== !this.#text("end");
  }

  /** The columns that seem to hold the time, and a unit for them, as options. */
  get guess() {
    return this.#timeIn(this.#seen.guess);
  }

  clear() {
    this.#unitChosen = false;
    this.element.reset();
    this.showRows(null);
  }

  showRows(seen, name) {
    const { element } = Book;
    this.#seen = seen;
    this.rows.replaceChildren();
    this.columns.replaceChildren();
    if (!seen) return;
    const title = element("p", {}, `The first rows of ${name}:`);
    this.rows.append(title, Book.table([seen.names, ...seen.rows], "The first rows"));
    const box = (name, value) =>
      element("label", {}, element("input", { type: "checkbox", value }), " ", name);
    const legend = element("legend", {}, "The column of times (several, if a date is in parts)");
    this.columns.append(legend, ...seen.names.map(box));
  }

  /** Show these options, a Map from names to code. With null, no field can be used. */
  show(options) {
    this.fields.disabled = !options;
    if (!options) return;
    const value = (name) => Book.fileSettings.literal(options.get(name));
    const { elements } = this.element;
    this.#unitChosen ||= (value("unit") ?? "") !== elements.unit.value;
    for (const name of ["unit", "tz", "date_format", "sheet", "encoding"]) {
      elements[name].value = value(name) ?? "";
    }
    elements.dayfirst.value = options.get("dayfirst") ?? "";
    if (options.has("window") || !this.hasHalfAWindow) {
      const [start = "", end = ""] = [value("window") ?? []].flat();
      elements.start.value = start;
      elements.end.value = end;
    }
    const time = [value("time")].flat();
    this.columns.querySelectorAll("input").forEach((box, k) => {
      box.checked = time.includes(this.#seen.keys[k]) || time.includes(k);
    });
  }

  focus(name) {
    Book.unfold(this.element.elements[name]);
    this.element.elements[name].focus();
  }

  #text(name) {
    return this.element.elements[name].value.trim();
  }

  #changesFrom({ type, name }) {
    if (type === "checkbox") {
      const ticked = [...this.columns.querySelectorAll(":checked")];
      return this.#timeIn(ticked.map((box) => Number(box.value)));
    }
    if (name === "start" || name === "end") return { window: this.#window() };
    if (name === "unit") this.#unitChosen = true;
    const text = this.#text(name);
    // A JSON string is a Python string too.
    return { [name]: text && name !== "dayfirst" ? JSON.stringify(text) : text };
  }

  #window() {
    const ends = [this.#text("start"), this.#text("end")];
    const isNumber = (text) => /^-?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,2})?$/i.test(text);
    const bound = (text) => JSON.stringify(isNumber(text) ? Number(text.replace(",", ".")) : text);
    return ends.every(Boolean) ? `(${ends.map(bound).join(", ")})` : "";
  }

  /** Dates need a unit. Plain numbers are in their own, which only the reader knows. */
  #timeIn(places) {
    const { keys, order, units } = this.#seen;
    const listed = order.filter((k) => places.includes(k)).map((k) => JSON.stringify(keys[k]));
    const several = listed.length > 1;
    const time = several ? `(${listed.join(", ")})` : (listed[0] ?? "");
    if (this.#unitChosen) return { time };
    const unit = several ? "hour" : (units[places[0]] ?? "");
    this.element.elements.unit.value = unit;
    return { time, unit: unit && `"${unit}"` };
  }
};
