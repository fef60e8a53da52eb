// The number that a reader typed, read by a parser: the twin of poissonbook/plots/_arithmetic.py.
// Text that can be read in two ways is refused, since a guess might call a wrong answer right.
"use strict";

globalThis.Answers = (() => {
  const LETTER = "[a-zà-öø-ÿα-ω]";
  const NO_NUMBER = "Type a number, such as 0.25, 1/4, 2.5e-3 or 1 - exp(-2).";
  const NO_VALUE = "That has no finite value.";
  const TOO_LONG = "That is too long. Work it out, and type the number.";
  const NO_BRACKETS = "That can be read in two ways. Add brackets, or a * sign.";
  const LONGEST = 200;
  const MOST_BRACKETS = 40;

  const CONSTANTS = new Map(Object.entries({ pi: Math.PI, e: Math.E }));
  const FUNCTIONS = new Map(
    Object.entries({
      exp: Math.exp,
      ln: Math.log,
      log: Math.log,
      log2: Math.log2,
      log10: Math.log10,
      sqrt: Math.sqrt,
      cbrt: Math.cbrt,
      sin: Math.sin,
      cos: Math.cos,
      tan: Math.tan,
      atan: Math.atan,
      arctan: Math.atan,
    }),
  );
  const SPELLINGS = [
    [/[\u2212\u2013]/g, "-"],
    [/[\u2044\u2215÷]/g, "/"],
    [/\*\*/g, "^"],
    [new RegExp(`[×·⋅]|(?<!${LETTER})x(?!${LETTER})`, "g"), "*"],
    [/[[{]/g, "("],
    [/[\]}]/g, ")"],
    [/π/g, " pi "],
    [/√/g, " sqrt "],
    [/(np|numpy|math)\./g, ""],
    [/[ \t\r\n\u00a0\u2009\u202f\u3000]+/g, " "],
    [/^ ?[=≈~]? ?| $/g, ""],
  ];
  const TOKEN = new RegExp(
    "[0-9.,]+(?: [0-9]{3}(?![0-9])[0-9.,]*)*(?:e[+-]?[0-9]+)?" +
      `|log(?:2|10)(?= ?\\()|${LETTER}+|[^ ]`,
    "g",
  );
  const MIXED = /^([+-]?) ?([0-9]+) (?:and )?([1-9][0-9]*) ?\/ ?([0-9]+)(?![0-9.,]) ?/;

  /** Its message tells the reader what to type instead. */
  class Unreadable extends Error {}

  /** The value of the arithmetic that opens the text, and the rest, which may be a unit. */
  function evaluate(typed) {
    if ([...typed].length > LONGEST) throw new Unreadable(TOO_LONG);
    const text = tidy(typed);
    if (text.split("(").length - 1 > MOST_BRACKETS) throw new Unreadable(TOO_LONG);
    const mixed = text.match(MIXED);
    if (mixed) {
      const [whole, top, bottom] = mixed.slice(2).map(Number);
      const sign = mixed[1] === "-" ? -1 : 1;
      if (top < bottom) return [sign * (whole + top / bottom), text.slice(mixed[0].length)];
    }
    const parser = new Parser(text);
    return [parser.sum(), parser.rest()];
  }

  /** One spelling for each sign. Unicode's own folding would turn 3¼ into 31/4 and 2³ into 23. */
  function tidy(typed) {
    const folded = (found) => found.normalize("NFKC");
    const fraction = "(?:[¼-¾⅐-⅞]|[⁰¹²³⁴-⁹]+[\u2044/][₀-₉]+)";
    let text = typed.replace(/[！-～]/g, folded).toLowerCase();
    text = text.replace(new RegExp(`(?<=[0-9]) ?${fraction}`, "g"), (found) => ` ${folded(found)}`);
    text = text.replace(new RegExp(fraction, "g"), (found) => `(${folded(found)})`);
    text = text.replace(/[⁺⁻⁰¹²³⁴-⁹]+/g, (found) => `^(${folded(found)})`);
    for (const [pattern, spelling] of SPELLINGS) text = text.replace(pattern, spelling);
    return text;
  }

  function number(token) {
    let [digits, exponent = "0"] = token.split("e");
    if (/^[1-9][0-9]{0,2},[0-9]{3}$/.test(digits)) {
      const [either, other] = [token.replace(",", ""), token.replace(",", ".")];
      throw new Unreadable(`That can be read in two ways. Type ${either} or ${other}.`);
    }
    if (/^[1-9][0-9]{0,2}([, ][0-9]{3})+(\.[0-9]*)?$/.test(digits)) {
      digits = digits.replace(/[, ]/g, "");
    } else if (/^[1-9][0-9]{0,2}([. ][0-9]{3})+,[0-9]+$/.test(digits)) {
      digits = digits.replace(/[. ]/g, "");
    }
    digits = digits.replaceAll(",", ".");
    if (!/^([0-9]+\.?[0-9]*|\.[0-9]+)$/.test(digits)) throw new Unreadable(NO_NUMBER);
    return finite(Number(`${digits}e${exponent}`));
  }

  function finite(value) {
    if (!Number.isFinite(value)) throw new Unreadable(NO_VALUE);
    return value;
  }

  function factorial(n) {
    if (!Number.isInteger(n) || n < 0 || n > 170) return Number.NaN;
    let product = 1n;
    for (let k = 2n; k <= n; k++) product *= k;
    return Number(product);
  }

  /** Recursive descent, from the loosest operation to the tightest. */
  class Parser {
    constructor(text) {
      this.text = text;
      this.tokens = [...text.matchAll(TOKEN)];
      this.at = 0;
    }

    peek(ahead = 0) {
      return this.tokens[this.at + ahead]?.[0] ?? "";
    }

    take(...kinds) {
      const token = this.peek();
      if (!kinds.includes(token)) return "";
      this.at += 1;
      return token;
    }

    rest() {
      return this.peek() ? this.text.slice(this.tokens[this.at].index) : "";
    }

    /** One with no sign before it, as in 2pi or 3(1 + e). */
    factorFollows() {
      const token = this.peek();
      return token === "(" || CONSTANTS.has(token) || FUNCTIONS.has(token);
    }

    /** As in 5/min. */
    unitFollows() {
      const word = this.peek(1);
      const known = CONSTANTS.has(word) || FUNCTIONS.has(word);
      return this.peek() === "/" && new RegExp(`^${LETTER}`).test(word) && !known;
    }

    sum() {
      let value = this.product();
      while (true) {
        if (this.take("+")) value = finite(value + this.product());
        else if (this.take("-")) value = finite(value - this.product());
        else return value;
      }
    }

    product() {
      let value = this.signed();
      while (!this.unitFollows()) {
        if (this.take("/")) {
          value = finite(value / this.signed());
          if (this.factorFollows()) throw new Unreadable(NO_BRACKETS); // 1/2pi
        } else if (this.take("*") || this.factorFollows()) {
          value = finite(value * this.signed());
        } else {
          break;
        }
      }
      return value;
    }

    signed() {
      let negative = false;
      while (["+", "-"].includes(this.peek())) {
        if (this.take("+", "-") === "-") negative = !negative;
      }
      return negative ? -this.power() : this.power();
    }

    power() {
      let value = this.atom();
      if (this.take("!")) value = finite(factorial(value));
      if (this.take("^")) {
        const bracketed = this.peek() === "(";
        value = finite(value ** this.signed());
        if (!bracketed && this.factorFollows()) throw new Unreadable(NO_BRACKETS); // e^-2pi
      }
      return value;
    }

    atom() {
      const token = this.peek();
      this.at += 1;
      if (token === "(") {
        const value = this.sum();
        if (this.take(")")) return value;
        throw new Unreadable(this.peek() ? NO_NUMBER : "A bracket is not closed.");
      }
      if (FUNCTIONS.has(token)) {
        const bracketed = this.peek() === "(";
        const value = finite(FUNCTIONS.get(token)(this.atom()));
        const more = this.factorFollows() || ["^", "!"].includes(this.peek());
        if (!bracketed && more) throw new Unreadable(NO_BRACKETS); // √2pi
        return value;
      }
      return CONSTANTS.get(token) ?? number(token);
    }
  }

  return { LETTER, NO_NUMBER, Unreadable, evaluate, finite, tidy };
})();
