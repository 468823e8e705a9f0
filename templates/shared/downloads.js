// A chart as files. Pictures are drawn from the spec that is offered, so that the two agree.

import { allOf, button, element } from "./elements.js";
import { embedWithoutDownloads } from "./embed.js";
import { showFailure } from "./page.js";
import { writeSheet } from "./sheets.js";

/** @import { ChartExtras, ChartKey } from "./types.d.ts" */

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
 * Puts a row of buttons after `place` or in its caption, instead of any earlier one.
 * @param {Element} place
 * @param {() => any | Promise<any>} makeSpec A Vega spec that holds its data.
 * @param {ChartExtras["table"]} [makeTable] With a header. Default: the spec's data.
 */
export function offerDownloads(place, makeSpec, makeTable) {
  /** @type {[string, string, () => Promise<BlobPart>][]} */
  const formats = [
    ["SVG", "svg", () => drawAway(makeSpec, svgOf)],
    ["PNG", "png", () => drawAway(makeSpec, pngOf)],
    ["Vega spec", "vg.json", async () => JSON.stringify(await makeSpec())],
    ["Data", "csv", async () => writeSheet((await makeTable?.()) ?? tableOf(await makeSpec()))],
  ];
  const buttons = formats.map(([text, ending, make]) =>
    button(text, () => {
      const title = document.title.split(" · ")[0].replace(/[^\p{L}\p{N}]+/gu, "-");
      const number = allOf(".downloads").indexOf(/** @type {any} */ (menu)) + 1;
      const name = `${[...title].slice(0, 60).join("")}-${number}.${ending}`;
      make().then((content) => saveFile(new Blob([content]), name), showFailure);
    }),
  );
  const properties = { className: "downloads", role: "group", ariaLabel: "Download the chart" };
  const menu = element("div", properties, "Download", ...buttons);
  downloadMenus.get(place)?.remove();
  downloadMenus.set(place, menu);
  if (place.nextElementSibling?.matches("figcaption")) place.nextElementSibling.append(menu);
  else place.after(menu);
}

/**
 * Returns a view as SVG, with escapes for the control characters that XML cannot hold.
 * @param {any} view
 * @returns {Promise<string>}
 */
async function svgOf(view) {
  const written = (/** @type {string} */ it) =>
    `\\x${it.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return (await view.toSVG()).replace(/(?![\t\n])[\p{Cc}\ufffe\uffff]/gu, written);
}

/**
 * Draws a spec off the page, and returns what `take` makes of its view.
 * @template Result
 * @param {() => any} makeSpec
 * @param {(view: any) => Promise<Result>} take
 */
async function drawAway(makeSpec, take) {
  const embedded = await embedWithoutDownloads(element("div"), await makeSpec(), "none");
  try {
    return await take(embedded.view);
  } finally {
    embedded.finalize();
  }
}

/** Returns a Vega view as a PNG, at three times its size. */
async function pngOf(/** @type {any} */ view) {
  const canvas = await view.toCanvas(3);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

/**
 * Returns the spec of a live chart, with the data and signals that it has now.
 * @param {any} compiled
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
  const frozen = { ...compiled, data, signals, background: "white", usermeta: undefined };
  return JSON.parse(JSON.stringify(frozen));
}

/**
 * Returns a spec with the title and legends that the page shows beside its chart.
 * @param {any} spec
 * @param {ChartKey} key
 */
export function withKey(spec, { title, legends = [] }) {
  const named = legends.filter(({ labels }) => labels.length);
  const scales = named.map(({ labels }, at) => ({
    name: `key_${at}`,
    type: "ordinal",
    // Numbered, because two labels may have the same name.
    domain: [...labels.keys()],
    range: labels.map(({ colour }) => colour),
  }));
  const names = named.map(({ labels }, at) => ({
    ...scales[at],
    name: `key_names_${at}`,
    range: labels.map(({ name }) => name),
  }));
  const drawn = named.map(({ title }, at) => ({
    fill: `key_${at}`,
    title,
    symbolType: "square",
    labelLimit: 320,
    offset: 50,
    encode: { labels: { update: { text: { scale: `key_names_${at}`, field: "value" } } } },
  }));
  return {
    ...spec,
    autosize: "pad",
    padding: 10,
    title: title ? { text: title, anchor: "start", fontSize: 13, offset: 10 } : spec.title,
    scales: [...(spec.scales ?? []), ...scales, ...names],
    legends: [...(spec.legends ?? []), ...drawn],
  };
}

/** Returns all of a spec's datasets as one table. */
function tableOf(/** @type {any} */ spec) {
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
