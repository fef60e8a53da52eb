// A view of an explorer in an address: ?explorer=darts&seed=17&values=1.25,0.7. The explorer goes by
// its function's name, or by its place in the page from 1. The rest is numbers only: a slider's
// value, the place of a choice from 0, and each height of a curve. With `&without=code` or `text`,
// the link owns up to what made the sender's view and is not in it.
"use strict";

Book.links = (() => {
  const LARGEST_SEED = 1e9;

  /** The number that stands for each of a slider's values. */
  function numbers({ values }) {
    const read = values.map((text) => Number(text.replaceAll("−", "-")));
    return read.every(Number.isFinite) ? read : [...values.keys()];
  }

  const names = () => Book.explorers.stored.map(({ element }) => element.dataset.name ?? "");
  const asked = (name) => new URLSearchParams(location.search).get(name);

  function write(place, controls, { values, seed, without }) {
    const listed = controls.flatMap((control, k) => {
      if (control.kind === "Slider") return numbers(control)[values[k]];
      return control.kind === "Curve" ? values[k] : [];
    });
    const [page] = location.href.split(/[?#]/);
    const name = names()[place];
    const isOwn = /^[^\d<]/.test(name) && names().filter((other) => other === name).length === 1;
    const explorer = isOwn ? encodeURIComponent(name) : place + 1;
    const view = `seed=${seed}&values=${listed.join(",").replaceAll("+", "")}`;
    return `${page}?explorer=${explorer}&${view}${without ? `&without=${without}` : ""}`;
  }

  /** The place of the explorer that the address names, from 0; NaN if none has that name. */
  function place() {
    const wanted = asked("explorer");
    return wanted && names().includes(wanted) ? names().indexOf(wanted) : Number(wanted) - 1;
  }

  /**
   * The view that the address holds, or null if it is not one that these controls can show.
   * It is `rounded` if a slider cannot stop at its number. With no values, it is the first view.
   */
  function read(controls) {
    const seed = Number(asked("seed") ?? 0);
    const listed = (asked("values") ?? "").split(",").filter(Boolean).map(Number);
    let fits = listed.every(Number.isFinite) && Number.isInteger(seed);
    let rounded = false;
    const next = (low, high) => {
      const value = listed.shift();
      fits &&= value >= low && value <= high;
      return value;
    };
    const values = controls.map((control) => {
      if (asked("values") === null || control.kind === "TextBox") return control.value;
      if (control.kind === "Curve") return control.value.map(() => next(0, control.top));
      const all = numbers(control);
      const wanted = next(Math.min(...all), Math.max(...all));
      const distances = all.map((number) => Math.abs(number - wanted));
      rounded ||= !distances.includes(0);
      return distances.indexOf(Math.min(...distances));
    });
    if (!fits || listed.length || seed < 0 || seed > LARGEST_SEED) return null;
    return { values, seed, rounded, without: asked("without"), address: location.href };
  }

  const TO_SENDER = new Map([
    ["code", "It does not carry your edits or your file, so others will see another picture."],
    ["text", "It carries numbers only, not what you typed, so others will see another picture."],
  ]);
  const TO_RECIPIENT = new Map([
    ["code", "The link's sender had changed the code or the file, so they saw another picture."],
    ["text", "The link's sender had typed what it cannot carry, so they saw another picture."],
  ]);

  /** Put a link in the address bar and on the clipboard. Resolves to what the sender should know. */
  async function copy({ address, without }) {
    history.replaceState(null, "", address);
    const copied = await navigator.clipboard?.writeText(address).then(
      () => true,
      () => false,
    );
    const where = copied ? "The link is copied." : "The link is in the address bar.";
    return `${where} ${TO_SENDER.get(without) ?? ""}`.trim();
  }

  /** The reasons why a linked view is not the one that was shared. */
  function caveats({ without, rounded }, { edited }) {
    const reasons = [
      TO_RECIPIENT.get(without),
      rounded && "A slider cannot stop at the link's value, and takes the nearest.",
      edited && "Your own edits to this page may change the picture.",
    ];
    return reasons.filter(Boolean);
  }

  return { asked, write, place, read, copy, caveats };
})();
