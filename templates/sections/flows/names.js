// The names of a panel's clusters. The largest named clusters get a letter, which stands beside
// their dots, in the list under the panel, and above their sentences.

import { clamp } from "../../shared/numbers.js";
import { groupBy, median, PANEL } from "./shapes.js";

/** @import { Point } from "../../shared/types.d.ts" */
/** @import { Clusters } from "./types.d.ts" */

const LETTERS = "abcd";
const CLEARANCE = 8;
const DIRECTIONS = 12;

/** Returns the largest clusters that have a name, each with its letter. */
export function letteredNames(/** @type {Clusters} */ { names }) {
  return names
    .flatMap((name, cluster) => (name ? [{ ...name, cluster }] : []))
    .slice(0, LETTERS.length)
    .map((name, at) => ({ ...name, letter: LETTERS[at] }));
}

/**
 * Returns the dataset `letters` of a panel, with each letter beside its cluster.
 * @param {Point[]} points
 * @param {Clusters} clusters
 */
export function placeLetters(points, clusters) {
  const members = groupBy(points.keys(), (at) => clusters.labels[at]);
  const taken = [...points];
  return letteredNames(clusters).map(({ cluster, letter }) => {
    const own = (members.get(cluster) ?? []).map((at) => points[at]);
    const [x, y] = freePlace(own, taken);
    taken.push([x, y]);
    return { x, y, text: letter };
  });
}

/**
 * Returns the place nearest to a cluster's middle that covers no dot, or else the middle.
 * @param {Point[]} own
 * @param {Point[]} taken
 * @returns {Point}
 */
function freePlace(own, taken) {
  const middle = [0, 1].map((axis) => median(own.map((point) => point[axis])));
  const away = (/** @type {Point} */ [x, y]) => Math.hypot(x - middle[0], y - middle[1]);
  // A cluster that is drawn in pieces may have nothing at its middle.
  const start = own.reduce((a, b) => (away(b) < away(a) ? b : a));
  for (let radius = CLEARANCE; radius < PANEL.width / 3; radius += 3) {
    for (let step = 0; step < DIRECTIONS; step++) {
      const angle = (2 * Math.PI * step) / DIRECTIONS;
      const x = clamp(start[0] + radius * Math.cos(angle), 6, PANEL.width - 6);
      const y = clamp(start[1] - radius * Math.sin(angle), 7, PANEL.height - 7);
      if (taken.every((dot) => (dot[0] - x) ** 2 + (dot[1] - y) ** 2 >= CLEARANCE ** 2))
        return [x, y];
    }
  }
  return start;
}
