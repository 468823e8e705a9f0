// Writes and reads CSV files whose cells survive being opened and saved in a spreadsheet program.
// sources/files/spreadsheet_csv.py does the same in Python, and the two must agree.

// What a spreadsheet would take for a formula, number, date or truth value, or would trim.
const FRAGILE_CELL =
  /^'*([-=+@.,(#$£€0-9 \t\r\n]|(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/. ]*[0-9])/i;

/** Returns rows as CSV, with an apostrophe before any text that a spreadsheet would change. */
export function writeSheet(/** @type {(string | number)[][]} */ rows) {
  /** @param {string | number} cell */
  const write = (cell) =>
    typeof cell === "number"
      ? cell
      : `"${FRAGILE_CELL.test(cell) ? "'" : ""}${cell.replaceAll('"', '""')}"`;
  // Without the byte-order mark, Excel does not read UTF-8.
  return `\ufeff${rows.map((row) => `${row.map(write).join(",")}\r\n`).join("")}`;
}

/**
 * Reads CSV text as one record for each row, or returns undefined if no line names `column`.
 * The first line that names `column` is the header, and also shows which delimiter is used.
 * @param {string} text
 * @param {string} column
 * @returns {Record<string, string>[] | undefined}
 */
export function readSheet(text, column) {
  const header = new RegExp(`^.*[,;\\t] *"?${column}"? *([,;\\t])`, "im").exec(text);
  if (!header) return undefined;
  const delimiter = header[1];
  const cell = new RegExp(
    `(?:"((?:[^"]|"")*)"|(?!")([^${delimiter}\\n]*))(${delimiter}|\\n|$)`,
    "y",
  );
  const body = text.slice(header.index).replace(/\r\n?/g, "\n");
  /** @type {string[][]} */
  const rows = [[]];
  while (cell.lastIndex < body.length) {
    const found = cell.exec(body);
    if (!found) throw new Error(`row ${rows.length} is damaged or cut short`);
    const value = found[1]?.replaceAll('""', '"') ?? found[2];
    rows.at(-1)?.push(value[0] === "'" && FRAGILE_CELL.test(value) ? value.slice(1) : value);
    if (found[3] !== delimiter) rows.push([]);
  }
  const [names, ...records] = rows.filter((row) => row.some((value) => value.trim()));
  return records.map((row) =>
    Object.fromEntries(names.map((name, at) => [name.trim().toLowerCase(), row[at] ?? ""])),
  );
}

/** Decodes a file as spreadsheets save it: in UTF-8, UTF-16 or the system's code page. */
export function decodeFile(/** @type {ArrayBuffer} */ bytes) {
  const mark = new Uint8Array(bytes.slice(0, 2)).join();
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[mark] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}
