// Updates the row of small pictures, one for each layer, to follow the selection and the colours.

import { allOf, element, svgElement } from "../../shared/elements.js";
import { selectedRuns } from "../../views/matrix/data.js";
import { shownDistances } from "../../views/matrix/signatures.js";

/** @import { Layer, Study } from "../../views/matrix/types.d.ts" */

// With fewer rows, a cell is wider than a pixel of a thumbnail, and keeps its hard edges.
const MOST_SHARP_ROWS = 150;

/**
 * Outlines the current layer's thumbnail, and marks the selected uses beside every thumbnail.
 * @param {Study} study
 * @param {number} current
 * @param {Set<number>} selected
 * @param {number} barCount
 */
export function markThumbnails(study, current, selected, barCount) {
  allOf("#multiples a").forEach((link, at) => {
    const { layer, order } = study.layers[at];
    link.ariaCurrent = String(layer === current);
    link.querySelector("svg")?.remove();
    if (selected.size) link.querySelector("img")?.after(tickStrip(order, selected, barCount));
  });
}

/**
 * Repaints the thumbnails in a colour range that ends at `limit`, over the built pictures.
 * @param {Study} study
 * @param {number | undefined} limit Without a limit, the built pictures are shown again.
 * @param {string[]} colours
 * @param {number} barCount
 */
export async function recolourThumbnails(study, limit, colours, barCount) {
  const covers = allOf("#multiples .thumbnail").map(async (thumbnail, at) => {
    if (thumbnail.dataset.limit === `${limit}`) return;
    const cover = limit === undefined ? "" : await painted(study.layers[at], limit, colours);
    if (cover) cover.style.height = matrixShare(barCount);
    thumbnail.querySelector(".cover")?.remove();
    thumbnail.append(cover);
    thumbnail.dataset.limit = `${limit}`;
  });
  await Promise.all(covers);
}

/**
 * Returns an image of a layer's cells.
 * @param {Layer} layer
 * @param {number} limit
 * @param {string[]} colours
 */
async function painted(layer, limit, colours) {
  const size = layer.sketch?.size ?? layer.order.length;
  const distances = await shownDistances(layer.sketch ?? layer);
  const src = distances.picture({ left: 0, top: 0, right: size, bottom: size }, colours, limit);
  const className = size > MOST_SHARP_ROWS ? "cover" : "cover sharp";
  return element("img", { src, alt: "", className });
}

/** Returns the share of a thumbnail's side that its cells take. A bar is 1/24 as wide as the cells. */
function matrixShare(/** @type {number} */ barCount) {
  return `${(100 * 24) / (24 + barCount)}%`;
}

/**
 * Marks the selected rows beside a thumbnail.
 * @param {number[]} order
 * @param {Set<number>} selected
 * @param {number} barCount
 */
function tickStrip(order, selected, barCount) {
  const [strip, path] = [svgElement("svg"), svgElement("path")];
  const thinnest = order.length / 120;
  const ticks = selectedRuns(order, selected).map(
    ({ start, end }) => `M0 ${start}h1v${Math.max(end - start, thinnest)}h-1z`,
  );
  path.setAttribute("d", ticks.join(""));
  strip.setAttribute("viewBox", `0 0 1 ${order.length}`);
  strip.setAttribute("preserveAspectRatio", "none");
  strip.style.height = matrixShare(barCount);
  strip.append(path);
  return strip;
}
