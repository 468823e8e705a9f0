// Draws Vega-Lite charts on a page, each with its download buttons.

import { loadData } from "./data.js";
import { frozenSpec, offerDownloads } from "./downloads.js";
import { allOf, element } from "./elements.js";
import { embedWithoutDownloads } from "./embed.js";

/** @import { ChartExtras, ChartKey } from "./types.d.ts" */

/**
 * Draws a chart, and offers it for download.
 * @param {HTMLElement} container
 * @param {object} spec
 * @param {"svg" | "canvas"} renderer
 * @param {ChartExtras} extras The title, legends and table of its downloads.
 * @returns {Promise<any>} The Vega view.
 */
export async function embedChart(container, spec, renderer, extras) {
  const { view, vgSpec } = await embedWithoutDownloads(container, spec, renderer);
  /** @type {Element} */
  let place = container;
  // Buttons inside these would be out of a screen reader's reach.
  const opaque = "[aria-hidden=true], [role=img], [role=application]";
  while (place.parentElement?.closest(opaque)) place = place.parentElement;
  offerDownloads(place, () => frozenSpec(vgSpec, view), extras);
  return view;
}

/**
 * Draws a chart as wide as its container, and offers it for download.
 * @param {HTMLElement} container
 * @param {object} spec
 * @param {ChartExtras} extras
 */
export function embedToFit(container, spec, extras) {
  const autosize = { type: "fit-x", contains: "padding" };
  const holder = element("div", { className: "chart", ariaHidden: "true" });
  container.replaceChildren(holder);
  return embedChart(holder, { ...spec, width: "container", autosize }, "svg", extras);
}

/**
 * Returns a download's title and notes, taken from a chart's description for screen readers.
 * The first sentence is the title. The other sentences and the page's title are the notes.
 * @param {Element} container Has the description as its `aria-label`, or lies in what has.
 * @returns {ChartKey}
 */
function keyFromDescription(container) {
  const description = container.closest("[aria-label]")?.ariaLabel ?? document.title;
  const [first, ...rest] = description.trim().split(/(?<=[.?])\s+(?=\p{Lu})/u);
  // "The table has the same figures" is not true of a picture that has left the page.
  const kept = rest.filter((sentence) => !/\b(table|menu|list)\b.* same /.test(sentence));
  return { title: first.replace(/\.$/, ""), notes: [kept.join(" "), `Source: ${document.title}`] };
}

/** Draws a chart that the `chart` macro has placed, and returns its Vega view. */
export async function drawPlainChart(/** @type {HTMLElement} */ container) {
  const spec = await loadData(container.dataset.spec ?? "");
  return embedToFit(container, spec, { key: () => keyFromDescription(container) });
}

/** Draws every chart that the `chart` macro has placed on the page. */
export async function drawPlainCharts() {
  for (const container of allOf(".chart[data-spec]")) await drawPlainChart(container);
}
