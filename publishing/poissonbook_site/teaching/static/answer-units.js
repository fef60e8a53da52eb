// The unit after a reader's number, turned into a box's: the twin of poissonbook/plots/_units.py.
// A word that is not in the table, such as "claims" or "dB", measures a kind of its own.
"use strict";

Answers.conversion = (() => {
  const { LETTER, NO_NUMBER, Unreadable, tidy } = Answers;
  const DAY = 86400;
  // Names, size, and the kind of thing measured.
  const TABLE = [
    ["% percent", 0.01, ""],
    ["event", 1, ""],
    ["thousand", 1e3, ""],
    ["million", 1e6, ""],
    ["billion", 1e9, ""],
    ["ms msec millisecond", 1e-3, "second"],
    ["s sec second", 1, "second"],
    ["min minute", 60, "second"],
    ["h hr hour", 3600, "second"],
    ["d day", DAY, "second"],
    ["wk week", 7 * DAY, "second"],
    ["month", (365.25 * DAY) / 12, "second"],
    ["y yr year", 365.25 * DAY, "second"],
    ["mm millimetre millimeter", 1e-3, "metre"],
    ["cm centimetre centimeter", 1e-2, "metre"],
    ["m metre meter", 1, "metre"],
    ["km kilometre kilometer", 1e3, "metre"],
    ["pc parsec", 1, "parsec"],
    ["db decibel", 1, "decibel"],
  ];
  const UNITS = new Map(
    TABLE.flatMap(([names, size, kind]) => names.split(" ").map((name) => [name, [size, kind]])),
  );
  const TERM = new RegExp(
    `^ ?(/ ?|(?:per|an?|each) )?(square |cubic )?(${LETTER}+|[%$£€°])\\.?` +
      "(?:\\^(-?[1-3])|\\^\\((-?[1-3])\\))?",
  );
  const SHAPES = { "square ": 2, "cubic ": 3 };

  const inWords = (unit) => (unit.startsWith("per ") ? unit : `in ${unit}`);
  const same = (first, second) => String([...first].sort()) === String([...second].sort());

  /** A unit's size, and its pairs of kind and power. */
  function measure(unit) {
    let text = tidy(unit).replace(/^per cent(?![a-z])/, "%");
    text = text.replace(/^(hz|hertz)$/, "/s");
    let size = 1;
    let sign = 1;
    const powers = new Map();
    while (text) {
      const term = text.match(TERM);
      if (!term) throw new Unreadable(NO_NUMBER);
      const [whole, per, shape, word, exponent, bracketed] = term;
      if (per) sign = -1;
      const power = sign * (SHAPES[shape] ?? 1) * Number(exponent ?? bracketed ?? 1);
      const name = UNITS.has(word) ? word : word.replace(/s$/, "");
      const [scale, kind] = UNITS.get(name) ?? [1, name];
      size *= scale ** power;
      powers.set(kind, (powers.get(kind) ?? 0) + power);
      text = text.slice(whole.length);
    }
    return [size, [...powers].filter(([kind, power]) => kind && power)];
  }

  /** So that "a day" will do for "claims a day", and "million" for "million kroner". */
  function withoutWhatIsCounted(powers, unit) {
    const counted = powers.filter(([, power]) => power > 0);
    if (counted.length === 1 && !UNITS.has(counted[0][0]) && /[ /]/.test(unit)) {
      return powers.filter(([, power]) => power < 0);
    }
    return powers;
  }

  /** What a number in the `given` unit is multiplied by, to be in the `wanted` one. */
  return (given, wanted) => {
    const [size, powers] = measure(given);
    const [wantedSize, wantedPowers] = measure(wanted);
    if (same(powers, wantedPowers) || same(powers, withoutWhatIsCounted(wantedPowers, wanted))) {
      return size / wantedSize;
    }
    throw new Unreadable(
      wanted
        ? `“${given}” does not fit. Give the answer ${inWords(wanted)}.`
        : `Leave out “${given}”. If the problem names a unit, answer in that one.`,
    );
  };
})();
