// Loads the distances that a matrix shows. A small matrix is stored as cosine distances, which the
// flows page needs too, and its signature distances are derived from them here.

import { loadData } from "../../shared/data.js";
import { DISTANCE_STEPS, Distances } from "./data.js";

/** @import { PackedDistances } from "./types.d.ts" */

/**
 * Returns the distances of a layer or its sketch, in the layer's order.
 * @param {{distances: string}} layer
 * @param {number[]} [rows] Those to keep, if not all.
 */
export async function shownDistances(layer, rows) {
  /** @type {PackedDistances} */
  const packed = await loadData(layer.distances);
  if (packed.givesSignatures) packed.signatures ??= signaturesOf(packed);
  return new Distances(packed.signatures ?? packed, rows);
}

/**
 * Returns the signature distances: the root mean square difference between every two rows.
 * `signature_distances` in analysis/distances.py computes the same.
 * @param {PackedDistances} packed
 * @returns {PackedDistances}
 */
function signaturesOf(packed) {
  const size = packed.places?.length ?? 0;
  const cosines = new Distances(packed);
  cosines.rows = undefined; // The stored order is the layer's.
  const rows = Array.from({ length: size }, (_, row) =>
    new Float64Array(size).map((_, column) => cosines.distanceOf(cosines.step(row, column))),
  );
  const gaps = new Float64Array((size * (size - 1)) / 2);
  for (let row = 1, at = 0; row < size; row++) {
    for (let column = 0; column < row; column++) {
      gaps[at++] = Math.sqrt(squaredGap(rows[row], rows[column]) / size);
    }
  }
  const largest = gaps.reduce((most, gap) => Math.max(most, gap), 0);
  const steps = new Int16Array(gaps.length).map((_, at) =>
    Math.round(Math.sqrt(gaps[at] / (largest || 1)) * DISTANCE_STEPS),
  );
  return { largest, stride: 1, changes: steps, steps };
}

/**
 * Returns the sum of the squared differences between two rows.
 * @param {Float64Array} one
 * @param {Float64Array} other
 */
function squaredGap(one, other) {
  let sum = 0;
  for (let at = 0; at < one.length; at++) {
    const gap = one[at] - other[at];
    sum += gap * gap;
  }
  return sum;
}
