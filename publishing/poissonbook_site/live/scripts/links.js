// A view of an explorer in an address: ?explorer=darts&seed=17&values=1.25,0.7. The explorer goes by
// its function's name, or by its place in the page from 1. The rest is numbers only: a slider's
// value, the place of a choice from 0, and each height of a curve.
"use strict";

Book.links = (() => {
  const LARGEST_SEED = 1e9;

  /** The number that stands for each of a slider's values. */
  function numbers({ values }) {
    const read = values.map((text) => Number(text.replaceAll("−", "-")));
    return read.every(Number.isFinite) ? read : [...values.keys()];
  }

  const names = () => Book.explorers.stored.map(({ element }) => element.dataset.name ?? "");

  function write(place, controls, values, seed) {
    const listed = controls.flatMap((control, k) => {
      if (control.kind === "Slider") return numbers(control)[values[k]];
      return control.kind === "Curve" ? values[k] : [];
    });
    const [page] = location.href.split(/[?#]/);
    const all = names();
    const isOwn = /^[^\d<]/.test(all[place]) && all.filter((name) => name === all[place]).length === 1;
    const explorer = isOwn ? encodeURIComponent(all[place]) : place + 1;
    return `${page}?explorer=${explorer}&seed=${seed}&values=${listed.join(",").replaceAll("+", "")}`;
  }

  /** The place of the explorer that the address names, from 0; or NaN. */
  function place() {
    const wanted = new URLSearchParams(location.search).get("explorer");
    return names().includes(wanted) ? names().indexOf(wanted) : Number(wanted ?? NaN) - 1;
  }

  /** The view that the address holds, or null if it is not one that these controls can show. */
  function read(controls) {
    const query = new URLSearchParams(location.search);
    const seed = Number(query.get("seed") ?? 0);
    const listed = (query.get("values") ?? "").split(",").filter(Boolean).map(Number);
    let fits = listed.every(Number.isFinite) && Number.isInteger(seed);
    const next = (low, high) => {
      const value = listed.shift();
      fits &&= value >= low && value <= high;
      return value;
    };
    const values = controls.map((control) => {
      if (control.kind === "Curve") return control.value.map(() => next(0, control.top));
      if (control.kind !== "Slider") return control.value;
      const all = numbers(control);
      const wanted = next(Math.min(...all), Math.max(...all));
      const distances = all.map((number) => Math.abs(number - wanted));
      return distances.indexOf(Math.min(...distances));
    });
    return fits && !listed.length && seed >= 0 && seed <= LARGEST_SEED ? { values, seed } : null;
  }

  return { write, place, read };
})();
