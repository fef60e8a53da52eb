// Checks a reader's answer to a problem, by the rules of poissonbook/plots/_checker.py.
"use strict";

(() => {
  const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/;

  function unseal(key) {
    const [salt, ...data] = key.match(/../g).map((pair) => parseInt(pair, 16));
    const bytes = Uint8Array.from(data, (byte, k) => byte ^ (salt + 91 * (k + 1)) ** 3 % 251);
    const fields = new DataView(bytes.buffer);
    return [fields.getFloat64(0, true), fields.getFloat64(8, true)];
  }

  function numbers(text) {
    const forms = [text.replaceAll(",", ".")];
    if (/^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text)) forms.push(text.replaceAll(",", ""));
    if (/^[+-]?[1-9]\d{0,2}(\.\d{3})+,\d*$/.test(text)) {
      forms.push(text.replaceAll(".", "").replace(",", "."));
    }
    return forms.filter((form) => DECIMAL.test(form)).map(Number);
  }

  // All that the text may mean: 1,234 and 5% each have two readings.
  function readings(typed) {
    const text = typed.normalize("NFKC").toLowerCase().replace(/\s/g, "");
    const plain = text.replaceAll("\u2212", "-").replaceAll("\u2044", "/").replace(/%$/, "");
    const [top, bottom = "1", ...more] = plain.split("/");
    const divisors = more.length ? [] : numbers(bottom).filter(Boolean);
    const values = numbers(top).flatMap((a) => divisors.map((b) => a / b));
    return text.endsWith("%") ? values.flatMap((value) => [value, value / 100]) : values;
  }

  function judge(text, key) {
    const [answer, within] = unseal(key);
    const errors = readings(text).map((value) => Math.abs(value - answer));
    if (!errors.length) return "Type a number, such as 0.25, 1/4 or 2.5e-3.";
    const error = Math.min(...errors);
    if (error <= within + 1e-12 * Math.abs(answer)) return "Correct.";
    return error <= 9 * within ? "Close, but not precise enough." : "Not yet. Try again.";
  }

  function activate(form) {
    const [box, verdict] = [form.querySelector("input"), form.querySelector("[role=status]")];
    const say = (words) => {
      verdict.textContent = words;
      form.classList.toggle("checker-correct", words === "Correct.");
    };
    for (const control of form.elements) control.disabled = false;
    box.addEventListener("input", () => say(""));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      say(judge(box.value, form.dataset.key));
    });
  }

  document.addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll("form.checker").forEach(activate);
  });
})();
