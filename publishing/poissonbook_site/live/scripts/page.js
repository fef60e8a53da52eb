// What the scripts in this folder share. They are not modules, which would not load from file://.
"use strict";

window.Book = {
  /** The notebook behind this page and its runtime; null if Python cannot run here. */
  page: null,

  /** Text is always added as text. Nothing in these scripts parses a string as markup. */
  element(tag, attributes = {}, ...children) {
    const element = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.append(...children);
    return element;
  },

  button(label, press) {
    const button = Book.element("button", { type: "button", class: "live-button" }, label);
    button.addEventListener("click", press);
    return button;
  },

  address: (path) => new URL(Book.page.root + path, location.href).href,

  megabytes: (bytes) => (bytes / 1e6).toFixed(bytes < 950_000 ? 1 : 0),

  /** Where the page's own notices go, MathJax must not read a pair of dollar signs. */
  PLAIN: "tex2jax_ignore mathjax_ignore",

  /** Open whatever is folded round an element. */
  unfold(element) {
    for (let at = element; at; at = at.parentElement) {
      if (at.matches("details")) at.open = true;
      if (at.matches(".toggle-hidden")) at.querySelector(".toggle-button")?.click();
    }
  },
};

document.addEventListener("DOMContentLoaded", () => {
  Book.page = JSON.parse(document.getElementById("book-page")?.textContent ?? "null");
  if (Book.page) Book.cells.start();
  Book.explorers.start();
  if (Book.page) Book.ownFile.start();
});
