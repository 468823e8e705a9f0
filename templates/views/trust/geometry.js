// The arithmetic of the trust view (Köper and others 2016), in which the dots of a map move to
// their true distances from one chosen dot, the focus.

/** @import { Point } from "../../shared/types.d.ts" */
/** @import { Distances } from "../matrix/data.js" */

export const TRUST_NEIGHBOURS = 5;
export const TRUST_ZOOM = { least: 0.05, most: 5000 };
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/**
 * Returns every position but `focus`, the one with the smallest value first.
 * @param {number[]} values
 * @param {number} focus
 */
export function othersByValue(values, focus) {
  return [...values.keys()].filter((at) => at !== focus).sort((a, b) => values[a] - values[b]);
}

/**
 * Returns one row of the distances.
 * @param {Distances} distances
 * @param {number} row
 * @param {number} length
 */
export function distancesFrom(distances, row, length) {
  return Array.from({ length }, (_, column) => distances.at({ row, column }));
}

/**
 * Moves each point to its true distance from `focus`, in the same direction: the paper's Equation
 * 1. The unit leaves the five nearest on the map as far away as they were on average.
 * @param {Point[]} points
 * @param {number} focus
 * @param {number[]} truth Each point's distance from `focus` in the full space.
 * @returns {Point[]}
 */
export function trustedPoints(points, focus, truth) {
  const [fx, fy] = points[focus];
  const drawn = points.map(([x, y]) => Math.hypot(x - fx, y - fy));
  const nearest = othersByValue(drawn, focus);
  /** @param {number[]} candidates */
  const unitOf = (candidates) => {
    const five = candidates.slice(0, TRUST_NEIGHBOURS);
    const sum = (/** @type {number[]} */ values) => five.reduce((all, at) => all + values[at], 0);
    return sum(truth) && sum(drawn) / sum(truth);
  };
  // If the five nearest are copies of the focus, the nearest points that differ set the scale.
  const unit = unitOf(nearest) || unitOf(nearest.filter((at) => drawn[at] && truth[at]));
  if (!unit) return points;
  return points.map(([x, y], at) => {
    const angle = drawn[at] ? Math.atan2(y - fy, x - fx) : at * GOLDEN_ANGLE;
    return [fx + unit * truth[at] * Math.cos(angle), fy + unit * truth[at] * Math.sin(angle)];
  });
}

/**
 * Returns a few round distances up to the largest, for rings around a word.
 * @param {number} largest
 */
export function roundDistances(largest) {
  if (!(largest > 0)) return [];
  const power = 10 ** Math.floor(Math.log10(largest / 5));
  const step = power * ([1, 2, 5].find((factor) => factor * power * 5 >= largest) ?? 10);
  return Array.from(
    { length: Math.floor(largest / step) },
    (_, at) => +(step * (at + 1)).toPrecision(2),
  );
}

/**
 * Returns the middle of some points, and the pixels to a unit at which they all fit.
 * @param {Point[]} points
 * @param {Point} room
 */
export function frameAround(points, [width, height]) {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const [left, right] = [Math.min(...xs), Math.max(...xs)];
  const [bottom, top] = [Math.min(...ys), Math.max(...ys)];
  const units = Math.max((right - left) / (width - 72), (top - bottom) / (height - 56));
  return { x: (left + right) / 2, y: (bottom + top) / 2, scale: 1 / (units || 1) };
}

/**
 * Returns the point that an arrow key leads to: the nearest that way, with sideways steps counting
 * double.
 * @param {Point[]} points
 * @param {number} from
 * @param {number[]} direction
 */
export function pointTowards(points, from, [dx, dy]) {
  let [best, least] = [from, Infinity];
  for (const [at, point] of points.entries()) {
    const [x, y] = [point[0] - points[from][0], point[1] - points[from][1]];
    const ahead = x * dx + y * dy;
    const cost = ahead + 2 * Math.abs(x * dy - y * dx);
    // Points in one place are walked through in their order.
    const isAhead = cost ? ahead > 0 : (at - from) * (dx + dy) > 0;
    const isNearer = cost < least || (!cost && Math.abs(at - from) < Math.abs(best - from));
    if (isAhead && isNearer) [best, least] = [at, cost];
  }
  return best;
}
