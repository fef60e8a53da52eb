// The verdict on a reader's answer: the twin of `judge` in poissonbook/plots/_checker.py.
"use strict";

Answers.judge = (() => {
  const PLAIN = /^ *-?[0-9]*\.?[0-9]* *$/;

  function unseal(key) {
    const [salt, ...data] = key.match(/../g).map((pair) => Number.parseInt(pair, 16));
    const bytes = Uint8Array.from(data, (byte, k) => byte ^ ((salt + 91 * (k + 1)) ** 3 % 251));
    const fields = new DataView(bytes.buffer);
    return [fields.getFloat64(0, true), fields.getFloat64(8, true)];
  }

  function sixFigures(value) {
    // The nudge settles a tie, which Python and JavaScript round differently.
    const rounded = Number((value * (1 + 1e-12)).toPrecision(6));
    const size = Math.abs(rounded);
    const ordinary = size === 0 || (size >= 1e-4 && size < 1e6);
    return ordinary ? String(rounded) : rounded.toExponential().replace("+", "");
  }

  function compare(value, sealed) {
    const [answer, within] = unseal(sealed);
    const error = Math.abs(value - answer);
    if (error <= within + 1e-12 * Math.abs(answer)) return "Correct.";
    return error <= 9 * within ? "Close, but not precise enough." : "Not yet. Try again.";
  }

  /** The verdict, and how the text was read. `key` is a sealed key, then any unit after a space. */
  return (text, key) => {
    const [sealed, ...words] = key.split(" ");
    try {
      const [number, given] = Answers.evaluate(text);
      const factor = given ? Answers.conversion(given, words.join(" ")) : 1;
      const value = Answers.finite(number * factor);
      const reading = ` Read as ${[sixFigures(value), ...words].join(" ")}.`;
      return [compare(value, sealed), PLAIN.test(text) ? "" : reading];
    } catch (error) {
      if (error instanceof Answers.Unreadable) return [error.message, ""];
      throw error;
    }
  };
})();
