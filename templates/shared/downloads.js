// The buttons that save a chart as SVG, PNG, Vega spec or CSV. Both pictures are drawn from the
// spec that is offered, so the three always agree.

import { withKey } from "./chart-key.js";
import { button, element } from "./elements.js";
import { embedWithoutDownloads } from "./embed.js";
import { showFailure } from "./page.js";
import { writeSheet } from "./sheets.js";

/** @import { ChartExtras, Table } from "./types.d.ts" */

const LONGEST_NAME = 70;

/** @type {WeakMap<Element, HTMLElement>} */
const downloadMenus = new WeakMap();

/**
 * Has the browser download `content` as a file.
 * @param {Blob} content
 * @param {string} name
 */
export function saveFile(content, name) {
  element("a", { href: URL.createObjectURL(content), download: name }).click();
}

/**
 * Puts a row of download buttons after `place`, or in the caption that follows it. It replaces
 * any earlier row for that place.
 * @param {Element} place
 * @param {() => any | Promise<any>} makeSpec Returns a Vega spec that holds the data now in view.
 * @param {ChartExtras} extras
 */
export function offerDownloads(place, makeSpec, { key, table }) {
  /** @type {[string, string, (spec: any) => Promise<BlobPart>][]} */
  const formats = [
    ["SVG", "svg", (spec) => drawOffPage(spec, svgOf)],
    ["PNG", "png", (spec) => drawOffPage(spec, pngOf)],
    ["Vega spec", "vg.json", async (spec) => JSON.stringify(spec)],
    ["Data", "csv", async (spec) => writeSheet((await table?.()) ?? tableOf(spec))],
  ];
  const buttons = formats.map(([text, ending, make]) => {
    const save = async () => {
      const [chart, described] = [await makeSpec(), key()];
      const spec = withKey(chart, described);
      saveFile(new Blob([await make(spec)]), `${fileStem(described.title, spec)}.${ending}`);
    };
    return button(text, () => save().catch(showFailure));
  });
  const properties = { className: "downloads", role: "group", ariaLabel: "Download the chart" };
  const menu = element("div", properties, "Download", ...buttons);
  downloadMenus.get(place)?.remove();
  downloadMenus.set(place, menu);
  if (place.nextElementSibling?.matches("figcaption")) place.nextElementSibling.append(menu);
  else place.after(menu);
}

/**
 * Returns a file name without its ending: the title's first words, and a checksum of the spec.
 * The checksum keeps two different views apart even if their titles start alike.
 * @param {string} title
 * @param {object} spec
 */
function fileStem(title, spec) {
  const words = title.toLowerCase().replace(/[^\p{L}\p{M}\p{N}]+/gu, "-");
  const start = [...words].slice(0, LONGEST_NAME).join("");
  const content = JSON.stringify(spec);
  let checksum = 0x811c9dc5; // FNV-1a
  for (let at = 0; at < content.length; at++) {
    checksum = Math.imul(checksum ^ content.charCodeAt(at), 0x01000193);
  }
  const whole = start === words ? start : start.replace(/-[^-]{0,15}$/, "");
  return `${whole}-${(checksum >>> 0).toString(36)}`.replace(/^-|(?<=-)-/g, "");
}

/**
 * Returns a Vega view as SVG, with escapes for the control characters that XML cannot hold.
 * @param {any} view
 * @returns {Promise<string>}
 */
async function svgOf(view) {
  const escaped = (/** @type {string} */ character) =>
    `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return (await view.toSVG()).replace(/(?![\t\n])[\p{Cc}\ufffe\uffff]/gu, escaped);
}

/** Returns a Vega view as a PNG, at three times its size. */
async function pngOf(/** @type {any} */ view) {
  const canvas = await view.toCanvas(3);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

/**
 * Draws a spec where the reader cannot see it, and returns what `convert` makes of the Vega view.
 * @template Result
 * @param {object} spec
 * @param {(view: any) => Promise<Result>} convert
 */
async function drawOffPage(spec, convert) {
  const embedded = await embedWithoutDownloads(element("div"), spec, "none");
  try {
    return await convert(embedded.view);
  } finally {
    embedded.finalize();
  }
}

/**
 * Returns the Vega spec of a live chart, with the data, signals and size that it has now.
 * @param {any} compiled The Vega spec from which `view` was made.
 * @param {any} view
 */
export function frozenSpec(compiled, view) {
  const data = (compiled.data ?? []).map((/** @type {any} */ dataset) =>
    dataset.source || (dataset.values && dataset.transform)
      ? dataset
      : { name: dataset.name, values: view.data(dataset.name) },
  );
  // A selection's signals would empty its store if they ran again.
  const signals = (compiled.signals ?? []).map((/** @type {any} */ { name, update }) =>
    update && !/modify\(|containerSize/.test(update)
      ? { name, update }
      : { name, value: view.signal(name) },
  );
  const size = { width: view.width(), height: view.height() };
  return JSON.parse(JSON.stringify({ ...compiled, ...size, data, signals, usermeta: undefined }));
}

/**
 * Returns all of a spec's datasets as one table, with a header.
 * @param {any} spec
 * @returns {Table}
 */
function tableOf(spec) {
  /** @type {Record<string, any>[]} */
  const rows = spec.data.flatMap((/** @type {any} */ { name, values = [] }) =>
    values.map((/** @type {object} */ row) => ({ dataset: name, ...row })),
  );
  const isOneDataset = rows.every(({ dataset }) => dataset === rows[0].dataset);
  const columns = [...new Set(rows.flatMap(Object.keys))].slice(isOneDataset ? 1 : 0);
  /** @param {any} value */
  const cell = (value) => (typeof value === "number" ? value : String(value ?? ""));
  return [columns, ...rows.map((row) => columns.map((column) => cell(row[column])))];
}
