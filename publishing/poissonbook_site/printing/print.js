// What is done to the manuscript inside the browser. The functions are called from Python.
"use strict";

window.MathJax = {
  startup: { typeset: false },
  options: { enableMenu: false, menuOptions: { settings: { assistiveMml: false } } },
  chtml: { matchFontHeight: false, scale: 0.97, mtextInheritFont: false },
  tex: { packages: { "[-]": ["noerrors", "noundefined"] } },
};

const all = (selector) => [...document.querySelectorAll(selector)];
const target = (link) => link.getAttribute("href").slice(1);

// Number, typeset and fit to the page. Returns what went wrong.
async function prepare(pages) {
  numberPages(pages);
  await MathJax.startup.promise;
  for (const formula of all("nav .math")) {
    const mathml = MathJax.tex2mml(formula.textContent.slice(2, -2));
    const words = new DOMParser().parseFromString(mathml, "text/html").body.textContent;
    formula.dataset.words = words.replace(/\s/g, "").replace("^", "\u0302");
  }
  await MathJax.typesetPromise(all(".math"));
  document.body.getBoundingClientRect(); // A font is fetched only when the layout needs it.
  await document.fonts.ready;
  fit(all("div.math > mjx-container, pre, .pst-scrollable-table-container"));
  return [
    ...all("mjx-merror").map((error) => `a formula has an error: ${error.dataset.mjxError}`),
    ...all("img:not([src^=http])")
      .filter((image) => !image.naturalWidth)
      .map((image) => `a picture is missing: ${image.alt}`),
  ];
}

// Paper does not scroll. Set the wide thing smaller, and wrap code that would become too small.
function fit(boxes) {
  const shares = boxes.map((box) => box.clientWidth / box.scrollWidth);
  const sizes = boxes.map((box) => parseFloat(getComputedStyle(box).fontSize));
  boxes.forEach((box, k) => {
    if (!(shares[k] < 1)) return;
    if (box.matches("pre") && shares[k] < 0.75) box.style.whiteSpace = "pre-wrap";
    else box.style.fontSize = `${0.98 * shares[k] * sizes[k]}px`;
  });
}

// `pages` gives the page of each anchor, counted from 0. It is empty at the first printing.
function numberPages(pages) {
  const page = (link) => (pages[target(link)] ?? -1) + 1;
  for (const link of all("a.folio")) link.textContent = page(link);
  for (const entry of all(".index li")) {
    const links = [...entry.querySelectorAll(":scope > a")].sort((a, b) => page(a) - page(b));
    entry.firstChild.after(...links);
    // A repeated number keeps its link, so that every printing has the same anchors.
    links.forEach((link, k) => {
      link.classList.toggle("repeated", k > 0 && page(link) === page(links[k - 1]));
    });
  }
}

// The lines of the contents, as [level, title, anchor].
function bookmarks() {
  return all("nav p").map((line) => {
    const link = line.firstChild.cloneNode(true);
    for (const formula of link.querySelectorAll(".math")) formula.replaceWith(formula.dataset.words);
    return [Number(line.dataset.level), link.textContent, target(link)];
  });
}
