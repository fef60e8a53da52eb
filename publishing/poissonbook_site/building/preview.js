// Added to each page by `poissonbook serve`. It reloads the page at the same place when the site
// has changed, and shows what is wrong when a build fails.
(() => {
  const served = document.currentScript.dataset.site;
  const PLACE = `poissonbook:preview:${location.pathname}`;
  const BLOCKS = "article :is(h1, h2, h3, p, li, pre, table, img, div.math)";
  const FOLDS = "article :is(details, .admonition.dropdown)";
  const all = (selector) => [...document.querySelectorAll(selector)];
  const words = (block) => block.textContent.slice(0, 40);

  const isOpen = (fold) => (fold.matches("details") ? fold.open : !fold.matches(".toggle-hidden"));

  /** The blocks in view, each by its words and its place, since the edit may change either. */
  function rememberPlace() {
    const marks = all(BLOCKS)
      .map((block, index) => {
        const { top, height } = block.getBoundingClientRect();
        return { index, top, height, words: words(block) };
      })
      .filter(({ top, height }) => height > 0 && top + height > 0 && top < innerHeight);
    const open = all(FOLDS).map(isOpen);
    sessionStorage.setItem(PLACE, JSON.stringify({ marks, open, scrolled: scrollY }));
  }

  function scrollBack({ marks, scrolled }) {
    const blocks = all(BLOCKS).map((block, index) => ({ block, index }));
    for (const mark of scrolled ? marks : []) {
      const distance = ({ index }) => Math.abs(index - mark.index);
      const [nearest] = blocks
        .filter(({ block }) => mark.words && words(block) === mark.words)
        .sort((a, b) => distance(a) - distance(b));
      if (nearest) {
        const top = nearest.block.getBoundingClientRect().top - mark.top;
        return scrollBy({ top, behavior: "instant" });
      }
    }
    return scrollTo({ top: scrolled, behavior: "instant" });
  }

  const place = JSON.parse(sessionStorage.getItem(PLACE));
  sessionStorage.removeItem(PLACE);
  if (place) scrollBack(place); // At once, since the formulas of a long page take seconds.

  async function returnToPlace() {
    if (!place) return;
    const folds = all(FOLDS);
    for (const [k, fold] of folds.length === place.open.length ? folds.entries() : []) {
      if (place.open[k] === isOpen(fold)) continue;
      if (fold.matches("details")) fold.open = place.open[k];
      else fold.querySelector(".toggle-button")?.click();
    }
    scrollBack(place);
    await window.MathJax?.startup?.promise; // Formulas change the height of what lies above.
    for (const animation of document.getAnimations()) animation.finish();
    scrollBack(place);
    // Not at once: the browser would then scroll to its own idea of the place, as loading ends.
    setTimeout(() => {
      history.scrollRestoration = "auto";
    }, 200);
  }

  const notice = document.createElement("div");
  notice.id = "preview-notice";
  notice.className = "tex2jax_ignore mathjax_ignore";
  notice.setAttribute("role", "status");
  notice.hidden = true;
  notice.style.cssText = `position: fixed; z-index: 2000; right: 1rem; bottom: 1rem;
    box-sizing: border-box; max-width: min(46rem, 100vw - 2rem); max-height: 50vh; overflow: auto;
    padding: 0.6rem 1rem; border: 2px solid; border-radius: 6px; background: white;
    font: 0.95rem/1.45 system-ui, sans-serif; white-space: pre-wrap; overflow-wrap: anywhere`;
  document.body.append(notice);

  function show({ building, faults }) {
    let text = building ? "Building…" : "";
    if (!building && faults.length) {
      const shown = served ? " This is the last good version of the page." : "";
      text = [`The build failed.${shown}`, ...faults.map((fault) => `${fault}.`)].join("\n\n");
    }
    if (notice.textContent !== text) notice.textContent = text;
    notice.hidden = !text;
    notice.style.color = building ? "#333" : "#9b1c1c";
  }

  async function ask() {
    let wait = document.hidden ? 2000 : 250;
    try {
      const state = await (await fetch("/_preview/state")).json();
      if (state.site !== served) {
        rememberPlace();
        history.scrollRestoration = "manual";
        location.reload();
        return;
      }
      show(state);
    } catch {
      notice.hidden = true;
      wait = 3000; // The server has stopped, and may be started again.
    }
    setTimeout(ask, wait);
  }

  addEventListener("load", async () => {
    await returnToPlace();
    ask();
  });
})();
