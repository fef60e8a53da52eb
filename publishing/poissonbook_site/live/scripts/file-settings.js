// FILE and OPTIONS in the code of the cell of settings. Whatever else the reader wrote there stays.
"use strict";

Book.fileSettings = (() => {
  const TOKEN = /#.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\w+|[\s\S]/g;
  const IN_JSON = { "(": "[", ")": "]", True: "true", False: "false", None: "null" };

  /** Each token of some Python, with its place and the number of brackets round it. */
  function* tokens(code) {
    let depth = 0;
    for (const { 0: text, index } of code.matchAll(TOKEN)) {
      if (/^[)\]}]/.test(text)) depth -= 1;
      yield { text, index, depth };
      if (/^[([{]/.test(text)) depth += 1;
    }
  }

  /** Where the value that is last assigned to `name` starts and ends. */
  function span(code, name) {
    const found = [...code.matchAll(new RegExp(`^${name} *= *`, "gm"))].at(-1);
    if (!found) return null;
    const start = found.index + found[0].length;
    const rest = code.slice(start);
    const end = [...tokens(rest)].find(({ text, depth }) => depth <= 0 && /^[\n#]/.test(text));
    return [start, start + rest.slice(0, end?.index).trimEnd().length];
  }

  /** The code that is assigned to `name`, or "". */
  function assigned(code, name) {
    const place = span(code, name);
    return place ? code.slice(...place) : "";
  }

  function assign(code, name, value) {
    const place = span(code, name);
    if (!place) return `${code}\n${name} = ${value}`;
    return code.slice(0, place[0]) + value + code.slice(place[1]);
  }

  /** A Map from each option to its code, or null unless OPTIONS is a plain dictionary. */
  function options(code) {
    const inside = assigned(code, "OPTIONS").match(/^\{([\s\S]*)\}$/)?.[1];
    if (inside === undefined) return null;
    const entries = [""];
    for (const { text, depth } of tokens(inside)) {
      if (depth < 0) return null;
      if (text === "," && depth === 0) entries.push("");
      else if (!text.startsWith("#")) entries[entries.length - 1] += text;
    }
    const filled = entries.map((entry) => entry.trim()).filter(Boolean);
    const pairs = filled.map((entry) => entry.match(/^["'](\w+)["']\s*:\s*([\s\S]+)$/)?.slice(1));
    return pairs.every(Boolean) ? new Map(pairs) : null;
  }

  /** The code with some options changed. Each is given as Python, or as "" to take it out. */
  function withOptions(code, changes) {
    const given = options(code);
    if (!given) return code;
    const merged = [...new Map([...given, ...Object.entries(changes)])];
    const kept = merged.filter(([, value]) => value);
    const lines = kept.map(([name, value]) => `    "${name}": ${value},\n`);
    return assign(code, "OPTIONS", lines.length ? `{\n${lines.join("")}}` : "{}");
  }

  function asJson({ text }) {
    if (!text.startsWith("'")) return Object.hasOwn(IN_JSON, text) ? IN_JSON[text] : text;
    return `"${text.slice(1, -1).replaceAll("\\'", "'").replaceAll('"', '\\"')}"`;
  }

  /** The value of a string, a number, a truth value or a sequence of them; else undefined. */
  function literal(code = "") {
    try {
      const json = [...tokens(code)].map(asJson).join("");
      return JSON.parse(json.replace(/,\s*\]$/, "]"));
    } catch {
      return undefined;
    }
  }

  return { assigned, assign, options, withOptions, literal };
})();
