// An explorer's controls. Each has an `element` and a `value`, and calls `change` when it is moved.
"use strict";

Book.controls = {
  /** Its value is an index into `values`. Until it is fine, it stops only at stored pictures. */
  Slider: class {
    constructor({ label, values, stored, value }, change) {
      const { element } = Book;
      Object.assign(this, { values, stored, stops: stored });
      this.input = element("input", { type: "range", min: 0, autocomplete: "off", "aria-label": label });
      this.shown = element("span", { class: "explorer-value", "aria-hidden": "true" });
      this.element = element("label", {}, element("span", {}, label), this.input, this.shown);
      this.input.addEventListener("input", () => {
        this.value = this.stops[this.input.valueAsNumber];
        change();
      });
      this.value = value;
    }

    get value() {
      return this.stops[this.input.valueAsNumber];
    }

    set value(index) {
      const distances = this.stops.map((stop) => Math.abs(stop - index));
      this.input.max = this.stops.length - 1;
      this.input.value = distances.indexOf(Math.min(...distances));
      this.input.setAttribute("aria-valuetext", this.values[this.value]);
      this.shown.textContent = this.values[this.value];
    }

    set fine(fine) {
      const value = this.value;
      this.stops = fine ? [...this.values.keys()] : this.stored;
      this.value = value;
    }
  },

  TextBox: class {
    constructor({ label, value, hint }, change) {
      const { element } = Book;
      const plain = { autocomplete: "off", autocapitalize: "off", spellcheck: "false", maxlength: 500 };
      this.input = element("input", { type: "text", placeholder: hint, ...plain });
      this.element = element("label", { class: "explorer-text" }, element("span", {}, label), this.input);
      this.input.addEventListener("input", () => {
        clearTimeout(this.timer); // Half a formula is seldom a formula, so wait for a pause.
        this.timer = setTimeout(change, 500);
      });
      this.value = value;
    }

    get value() {
      return this.input.value;
    }

    set value(text) {
      this.input.value = text;
    }
  },

  Curve: class {
    #heights;

    constructor({ label, value, top }, change) {
      const { element } = Book;
      const svg = (tag) => document.createElementNS("http://www.w3.org/2000/svg", tag);
      this.top = top;
      const [picture, area] = [svg("svg"), svg("polygon")];
      picture.setAttribute("viewBox", `0 0 ${value.length - 1} ${top}`);
      picture.setAttribute("preserveAspectRatio", "none");
      picture.setAttribute("aria-hidden", "true");
      picture.append((this.area = area));
      const move = (k, height) => {
        this.value = this.value.map((old, j) => (j === k ? height : old));
        change();
      };
      this.handles = value.map((_, k) => {
        const range = { "aria-valuemin": 0, "aria-valuemax": top, "aria-orientation": "vertical" };
        const name = `${label}, point ${k + 1} of ${value.length}`;
        const handle = element("span", { role: "slider", tabindex: 0, "aria-label": name, ...range });
        handle.style.left = `${(100 * k) / (value.length - 1)}%`;
        handle.addEventListener("keydown", (event) => {
          const steps = { ArrowUp: 2, ArrowRight: 2, ArrowDown: -2, ArrowLeft: -2 };
          const step = { ...steps, PageUp: 10, PageDown: -10, Home: -100, End: 100 }[event.key];
          if (!step) return;
          event.preventDefault();
          event.stopPropagation();
          move(k, this.value[k] + (step * top) / 100);
        });
        return handle;
      });
      const pad = element("div", { class: "explorer-pad" }, picture, ...this.handles);
      const follow = (event) => {
        const box = pad.getBoundingClientRect();
        const across = Math.min(1, Math.max(0, (event.clientX - box.left) / box.width));
        move(Math.round(across * (value.length - 1)), (top * (box.bottom - event.clientY)) / box.height);
      };
      pad.addEventListener("pointerdown", (event) => {
        pad.setPointerCapture(event.pointerId);
        follow(event);
      });
      pad.addEventListener("pointermove", (e) => pad.hasPointerCapture(e.pointerId) && follow(e));
      this.element = element("div", { class: "explorer-curve" }, element("span", {}, label), pad);
      this.value = value;
    }

    get value() {
      return this.#heights;
    }

    set value(heights) {
      const { top } = this;
      const hundredths = (height) => Math.min(100, Math.max(0, Math.round((100 * height) / top)));
      this.#heights = heights.map((height) => Number(((hundredths(height) * top) / 100).toPrecision(6)));
      const corners = this.#heights.map((height, k) => `${k},${top - height}`).join(" ");
      this.area.setAttribute("points", `0,${top} ${corners} ${heights.length - 1},${top}`);
      this.#heights.forEach((height, k) => {
        this.handles[k].style.bottom = `${(100 * height) / top}%`;
        this.handles[k].setAttribute("aria-valuenow", height);
      });
    }
  },
};
