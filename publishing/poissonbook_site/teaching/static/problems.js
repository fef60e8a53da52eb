// The answer boxes of a page, and what the reader typed in them, which is kept in the browser.
// An answer is {problem, key, text, checked}. No verdict is stored: it is worked out afresh, and
// only for the key that the reader answered. A later format must take another version.
"use strict";

(() => {
  const VERSION = 1;
  const PAGE = location.pathname.replace(/\/$/, "/index").replace(/\.html$/, "");
  const STORE = `poissonbook:answers:${VERSION}:${PAGE}`;
  const CHANGED = "This problem has changed since you answered it. Check again.";
  const isAnswer = (answer) =>
    ["problem", "key", "text"].every((field) => typeof answer?.[field] === "string");

  function read() {
    try {
      const { version, answers } = JSON.parse(localStorage.getItem(STORE));
      return version === VERSION ? answers.filter(isAnswer) : [];
    } catch {
      return [];
    }
  }

  /** Leaves the other answers as they are stored, since another tab may have changed them. */
  function keep(answer) {
    const answers = read().filter((other) => other.problem !== answer.problem);
    if (answer.text) answers.push(answer);
    try {
      if (answers.length)
        localStorage.setItem(STORE, JSON.stringify({ version: VERSION, answers }));
      else localStorage.removeItem(STORE);
    } catch {
      // The browser keeps nothing, or is full. The box still checks answers.
    }
  }

  class Box {
    constructor(form, problem) {
      this.form = form;
      this.problem = problem;
      this.input = form.querySelector("input");
      this.status = form.querySelector("[role=status]");
      this.known = undefined; // The stored answer as this box last saw it, in JSON.
      for (const control of form.elements) control.disabled = false;
      this.input.addEventListener("input", () => this.answer(false));
      form.addEventListener("submit", (event) => {
        event.preventDefault();
        this.answer(true);
      });
    }

    stored() {
      return read().find((answer) => answer.problem === this.problem);
    }

    answer(checked) {
      const { key } = this.form.dataset;
      const answer = { problem: this.problem, key, text: this.input.value, checked };
      keep(answer);
      this.known = JSON.stringify(this.stored());
      this.show(answer);
    }

    /** Take up the stored answer, if it is news. */
    restore() {
      const answer = this.stored();
      if (JSON.stringify(answer) === this.known) return;
      this.known = JSON.stringify(answer);
      this.input.value = answer?.text ?? "";
      this.show(answer);
    }

    show(answer) {
      if (!answer?.checked) this.say("", "");
      else if (answer.key !== this.form.dataset.key) this.say(CHANGED, "");
      else this.say(...Answers.judge(answer.text, answer.key));
    }

    say(verdict, reading) {
      const aside = document.createElement("span");
      aside.className = "checker-reading";
      aside.textContent = reading;
      this.status.replaceChildren(verdict, aside);
      this.form.classList.toggle("checker-correct", verdict === "Correct.");
    }
  }

  document.addEventListener("DOMContentLoaded", () => {
    const names = [];
    const boxes = [...document.querySelectorAll("form.checker")].map((form) => {
      const name = form.querySelector("label").textContent.replace(/^Your answer to |, .*/g, "");
      const namesakes = names.filter((other) => other === name).length;
      names.push(name);
      return new Box(form, namesakes ? `${name} #${namesakes + 1}` : name);
    });
    const restore = () => {
      for (const box of boxes) box.restore();
    };
    restore();
    addEventListener("storage", restore); // From another tab.
    addEventListener("pageshow", restore); // After Back, when the page has been frozen.
  });
})();
