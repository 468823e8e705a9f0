// What the downloads of a matrix hold: a title, the legends of its bars, and a table of its cells.

import { counted } from "../../shared/numbers.js";
import { tagLegend } from "../../shared/sentences.js";

/** @import { ChartKey, Table } from "../../shared/types.d.ts" */
/** @import { CellReader, MatrixScene } from "./types.d.ts" */

/**
 * Returns the positions of the rows and of the columns that are in view, even in part.
 * @param {MatrixScene} scene
 */
export function cellsInView({ layer, zoom }) {
  const [rows, columns] = [zoom.top, zoom.left].map((first) =>
    [...layer.order.keys()].slice(Math.floor(first), Math.ceil(first + zoom.span - 1e-9)),
  );
  return { rows, columns };
}

/**
 * Returns the title, notes and legends of a downloaded picture.
 * @param {MatrixScene} scene
 * @returns {ChartKey}
 */
export function matrixKey(scene) {
  const { word, layer, bars, zoom, selected, markers = [], notes = [] } = scene;
  const { rows, columns } = cellsInView(scene);
  const uses = [...new Set([...rows, ...columns])].map((at) => layer.order[at]);
  const range = (/** @type {number[]} */ part) => `${part[0] + 1} to ${part[part.length - 1] + 1}`;
  const size = layer.order.length;
  const remarks = [
    zoom.span < size && `Zoomed to rows ${range(rows)} and columns ${range(columns)}.`,
    uses.some((use) => bars.some((tag) => !tag.values[use].length)) &&
      "White in a bar marks a use with no label.",
    rows.some((row) => selected.has(layer.order[row])) && "Red ticks mark the selected uses.",
    markers.some(({ start, end }) => end > zoom.top && start < zoom.top + zoom.span) &&
      "Brackets on the right mark the uses that the page comments on.",
  ];
  const place = layer.model ? `layer ${layer.layer} of ${layer.model}` : scene.title;
  return {
    title: `${counted(size, "use")}${word.name && ` of “${word.name}”`} in ${place}`,
    notes: [
      "Each row and column is one use, ordered by similarity. Dark cells mark similar uses.",
      ...notes,
      remarks.filter(Boolean).join(" "),
    ],
    legends: [...bars].reverse().map((tag) => tagLegend(tag, uses)),
  };
}

/**
 * Returns the distances in view as a table, with the uses' ids in its first row and column.
 * @param {MatrixScene} scene
 * @param {CellReader} distances
 * @returns {Table}
 */
export function matrixTable(scene, distances) {
  const { rows, columns } = cellsInView(scene);
  const idAt = (/** @type {number} */ at) => scene.word.ids[scene.layer.order[at]];
  /** @param {number} row */
  const cells = (row) => columns.map((column) => +distances.at({ row, column }).toPrecision(4));
  return [["id", ...columns.map(idAt)], ...rows.map((row) => [idAt(row), ...cells(row)])];
}
