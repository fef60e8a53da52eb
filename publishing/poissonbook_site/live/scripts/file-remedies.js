// The ways out that a message of read_events offers. Its messages spell them as `argument=value`.
"use strict";

/**
 * Each remedy has a `label`, and either the `changes` to make in OPTIONS or the `field` to fill in.
 * `options` maps those that are set already to their code.
 */
Book.fileRemedies = (message, options) => {
  const { literal } = Book.fileSettings;
  const remedies = [];
  const offer = (label, name, value) => {
    if (options.get(name) !== value) remedies.push({ label, changes: { [name]: value } });
  };

  const rows = message.match(/skip_rows=\[(\d+(?:, \d+)*)/)?.[1];
  if (rows) {
    const before = options.get("skip_rows") ?? "[]";
    const listed = literal(before);
    const all = [...(Array.isArray(listed) ? listed : [`*${before}`]), rows];
    const count = rows.split(",").length;
    const label = count > 1 ? `Leave out these ${count} rows` : `Leave out row ${rows}`;
    offer(label, "skip_rows", `[${all.join(", ")}]`);
  }
  if (message.includes("skip_missing=True")) {
    offer("Leave out the rows with no time", "skip_missing", "True");
  }
  if (message.includes("ambiguous='earlier'")) {
    if (message.includes("'infer'")) offer("Go by the order of the rows", "ambiguous", '"infer"');
    offer("Take the earlier time", "ambiguous", '"earlier"');
    offer("Take the later time", "ambiguous", '"later"');
  }
  if (message.includes("dayfirst=")) {
    offer("The day comes first", "dayfirst", "True");
    offer("The month comes first", "dayfirst", "False");
  }
  if (message.includes("give decimal=")) {
    offer("A comma marks decimals", "decimal", '","');
    offer("A point marks decimals", "decimal", '"."');
  }
  if (message.includes("give unit=")) offer("Count in hours", "unit", '"hour"');

  const columns = message.match(/give time=(\(.*?\)) to read the rest/)?.[1];
  if (columns) offer("Read the date and the clock time", "time", columns);
  const format = message.match(/give date_format='(\w+)'/)?.[1];
  if (format) offer("Read them as dates", "date_format", `"${format}"`);
  for (const sheet of literal(message.match(/has the sheets (\[.*\]);/)?.[1]) ?? []) {
    offer(`Read the sheet ${sheet}`, "sheet", JSON.stringify(sheet));
  }

  if (message.includes("window=")) remedies.push({ label: "Set the window", field: "start" });
  if (/with tz=|tz=.* is unknown/.test(message)) {
    remedies.push({ label: "Name the time zone", field: "tz" });
  }
  if (message.includes("encoding=")) {
    remedies.push({ label: "Name the encoding", field: "encoding" });
  }
  return remedies;
};
