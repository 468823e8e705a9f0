// The small distance matrix that the flows page can show under each layer's picture.

import { loadData } from "../../shared/data.js";
import { blend, Distances, runsOf, squarePicture } from "../../views/matrix/data.js";
import { PANEL } from "./shapes.js";

/** @import { FlowScene } from "./scene.js" */
/** @import { Shape } from "./types.d.ts" */

const MATRIX_CELLS = 176;
const BAR_ROOM = 14;

/**
 * Returns a panel's datasets for one layer's matrix, with bars for the clusters and the selection.
 * @param {FlowScene} scene
 * @param {number} column
 */
export async function matrixDatasets(scene, column) {
  const full = scene.study.layers[column];
  const [upper, lower] = scene.rows.map(({ layers }) => layers[column]);
  const whole = full.orders[scene.options.order];
  const count = Math.min(whole.length, MATRIX_CELLS);
  const order = Array.from(
    { length: count },
    (_, at) => whole[Math.floor((at * whole.length) / count)],
  );
  const stored = scene.options.matrix === "full" && new Distances(await loadData(full.distances));
  const shades = new Uint8ClampedArray(4 * 256);
  for (let at = 0; at < 256; at++) {
    shades.set([...blend(scene.study.distanceColours, at / 255), 255], 4 * at);
  }
  const url = squarePicture(count, shades, (row, other) => {
    const [a, b] = [order[row], order[other]];
    const share = stored
      ? stored.distanceOf(stored.step(a, b)) / full.top
      : Math.sqrt((upper.x[a] - upper.x[b]) ** 2 + (upper.y[a] - upper.y[b]) ** 2);
    return Math.min(255, Math.round(255 * share));
  });
  const [edge, size] = [BAR_ROOM, PANEL.width - BAR_ROOM];
  const pitch = size / count;
  /** @type {(colourOf: (use: number) => string, path: (from: number, length: number) => string) => Shape[]} */
  const bar = (colourOf, path) =>
    runsOf(order, colourOf)
      .filter(({ value }) => value)
      .map(({ start, end, value }) => ({
        path: path(edge + start * pitch, (end - start) * pitch),
        fill: value,
        opacity: 1,
      }));
  const over = [
    ...bar(
      (at) => scene.clusterColour(upper.clusters.labels[at]),
      (x, w) => `M${x},2h${w}v10h${-w}Z`,
    ),
    ...bar(
      (at) => scene.clusterColour((lower ?? full).clusters.labels[at]),
      (y, h) => `M2,${y}v${h}h10v${-h}Z`,
    ),
    ...bar(
      (at) => (scene.selected.has(at) ? "#d6301f" : ""),
      (y, h) => `M${PANEL.width + 2},${y}v${h}h7v${-h}Z`,
    ),
  ];
  return { picture: [{ url, x: edge, y: edge, size }], over };
}
