// The geometry of the flows page, in pixels: the size of the panels, the places of the dots, and
// the paths of hulls and ribbons. A panel is the picture of one layer.

/** @import { Point } from "../../shared/types.d.ts" */
/** @import { Projection, Shape } from "./types.d.ts" */

/** The size of every panel, the gap for ribbons to its right, and how many panels fill a row. */
export const PANEL = { width: 0, gap: 0, height: 0, inset: 10, columns: 1 };
/** @type {Record<string, number[]>} The least and the most width of a panel with its gap. */
const PITCHES = { small: [150, 200], medium: [230, 340], large: [400, 620] };

/**
 * Sets `PANEL`, so that each row of panels fills the width of the page.
 * @param {number} room The width of the page's text.
 * @param {number} layers
 * @param {string} size "small", "medium" or "large".
 */
export function fitPanels(room, layers, size) {
  const [least, most] = PITCHES[size];
  // Even a phone has two layers in a row, so that the ribbons between them can be seen.
  const fewest = size === "large" ? 1 : 2;
  PANEL.columns = Math.min(layers, Math.max(fewest, Math.floor(room / least)));
  const pitch = Math.min(Math.floor(room / PANEL.columns), most);
  PANEL.gap = Math.round(0.16 * pitch);
  PANEL.width = PANEL.height = pitch - PANEL.gap;
}

/**
 * Returns the dots' places in a panel. Both axes have the same scale, unless `stretch` asks for
 * the clusters to be pulled apart.
 * @param {Projection} projection
 * @param {boolean} stretch
 * @returns {Point[]}
 */
export function placePoints({ x, y, lifts, clusters }, stretch) {
  const lifted = y.map((value, at) => value + (stretch ? lifts[clusters.labels[at]] : 0));
  const [low, high, right] = [Math.min(...lifted), Math.max(...lifted), Math.max(...x)];
  const across = (PANEL.width - 2 * PANEL.inset) / (right || 1);
  const down = (PANEL.height - 2 * PANEL.inset) / (high - low || 1);
  const [xScale, yScale] = stretch ? [across, down] : [0, 1].map(() => Math.min(across, down));
  return x.map((value, at) => [
    PANEL.width / 2 + (value - right / 2) * xScale,
    PANEL.height / 2 - (lifted[at] - (low + high) / 2) * yScale,
  ]);
}

/**
 * Groups uses by a key.
 * @template Key
 * @param {Iterable<number>} uses
 * @param {(use: number) => Key} keyOf
 * @returns {Map<Key, number[]>}
 */
export function groupBy(uses, keyOf) {
  const groups = new Map();
  for (const use of uses) {
    const key = keyOf(use);
    if (!groups.get(key)?.push(use)) groups.set(key, [use]);
  }
  return groups;
}

/** Returns the middle value, or the higher of two. */
export function median(/** @type {number[]} */ values) {
  return [...values].sort((a, b) => a - b)[values.length >> 1];
}

/** Returns the path of the convex hull, found by a monotone chain. */
export function hullPath(/** @type {Point[]} */ points) {
  /** @param {Point[]} sorted */
  const chain = (sorted) => {
    /** @type {Point[]} */
    const kept = [];
    for (const [x, y] of sorted) {
      while (kept.length > 1) {
        const [[ax, ay], [bx, by]] = kept.slice(-2);
        if ((bx - ax) * (y - ay) > (by - ay) * (x - ax)) break;
        kept.pop();
      }
      kept.push([x, y]);
    }
    return kept;
  };
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return `M${[...chain(sorted), ...chain(sorted.reverse())].join("L")}Z`;
}

/**
 * Returns a curve across the gap to the next panel, from one height to another.
 * @param {number} from
 * @param {number} to
 * @param {number} end
 */
function gapCurve(from, to, end = PANEL.width + PANEL.gap) {
  const middle = PANEL.width + PANEL.gap / 2;
  return `C${middle},${from} ${middle},${to} ${end},${to}`;
}

/**
 * Returns one use's path through a panel and on to the next.
 * @param {Point} point
 * @param {Point | undefined} next
 * @param {boolean} isFirst
 */
export function linePath([x, y], next, isFirst) {
  return `M${isFirst ? x : 0},${y}${next ? `H${PANEL.width}${gapCurve(y, next[1])}` : `H${x}`}`;
}

/**
 * Stacks the clusters along a panel's edge, where ribbons start and end. Each cluster is as level
 * with its dots as the others allow.
 * @param {Point[]} points
 * @param {number[]} labels
 * @returns {{unit: number, tops: number[]}} The height of one use, and each cluster's top.
 */
function stackClusters(points, labels) {
  const unit = Math.min(6, (0.6 * PANEL.height) / points.length);
  const nodes = [...groupBy(points.keys(), (at) => labels[at])]
    .map(([cluster, members]) => {
      const centre = median(members.map((at) => points[at][1]));
      return { cluster, height: members.length * unit, centre };
    })
    .sort((a, b) => a.centre - b.centre);
  const space = Math.min(8, (0.38 * PANEL.height) / nodes.length);
  /** @type {number[]} */
  const tops = [];
  let edge = 0;
  for (const { cluster, height, centre } of nodes) {
    tops[cluster] = Math.max(edge, centre - height / 2);
    edge = tops[cluster] + height + space;
  }
  edge = PANEL.height;
  for (const { cluster, height } of nodes.reverse()) {
    tops[cluster] = Math.min(tops[cluster], edge - height);
    edge = tops[cluster] - space;
  }
  return { unit, tops };
}

/**
 * Returns the ribbons between two layers. Uses share a ribbon if they have the same cluster on
 * each side, and the same colour.
 * @param {{points: Point[], labels: number[]}[]} sides This layer and the next.
 * @param {string[]} colours
 * @param {number} opacity
 * @returns {Shape[]}
 */
export function ribbonShapes(sides, colours, opacity) {
  const stacks = sides.map(({ points, labels }) => stackClusters(points, labels));
  const keyOf = (/** @type {number} */ at) =>
    `${sides[0].labels[at]} ${sides[1].labels[at]} ${colours[at]}`;
  const bundles = [...groupBy(colours.keys(), keyOf).values()].map((members) => ({
    clusters: sides.map(({ labels }) => labels[members[0]]),
    colour: colours[members[0]],
    height: members.length * stacks[0].unit,
    ends: [0, 0],
  }));
  /** @type {Shape[]} */
  const nodes = [];
  for (const [side, other] of [
    [0, 1],
    [1, 0],
  ]) {
    const free = [...stacks[side].tops];
    const target = (/** @type {{clusters: number[]}} */ { clusters }) =>
      stacks[other].tops[clusters[other]];
    bundles.sort((a, b) => target(a) - target(b) || a.colour.localeCompare(b.colour));
    for (const bundle of bundles) {
      bundle.ends[side] = free[bundle.clusters[side]];
      free[bundle.clusters[side]] += bundle.height;
    }
    const x = PANEL.width + side * (PANEL.gap - 2);
    const path = stacks[side].tops
      .map((top, cluster) => `M${x},${top}h2V${free[cluster]}h-2Z`)
      .join("");
    nodes.push({ path, fill: "#59626c", opacity: 1 });
  }
  const bands = bundles.map(({ ends: [from, to], height, colour }) => ({
    path: `M${PANEL.width},${from}${gapCurve(from, to)}v${height}${gapCurve(to + height, from + height, PANEL.width)}Z`,
    fill: colour,
    opacity,
  }));
  return [...bands, ...nodes];
}

/**
 * Walks from one dot along the spanning tree, always by the shortest edge, until it has reached as
 * many dots as the dot's cluster has (LayerFlow's Algorithm 1). `found` and `wrong` are the reached
 * uses inside and outside that cluster, and `missing` are the members that were not reached.
 * @param {number} start
 * @param {[number, number][]} tree
 * @param {number[]} labels
 */
export function treeNeighbours(start, tree, labels) {
  /** @type {number[][]} */
  const edgesAt = labels.map(() => []);
  for (const [rank, ends] of tree.entries()) for (const end of ends) edgesAt[end].push(rank);
  const cluster = [...labels.keys()].filter((at) => labels[at] === labels[start]);
  const [reached, frontier] = [new Set([start]), new Set(edgesAt[start])];
  const edges = tree.slice(0, 0);
  while (reached.size < cluster.length) {
    const rank = Math.min(...frontier);
    const added = tree[rank][reached.has(tree[rank][0]) ? 1 : 0];
    reached.add(added);
    edges.push(tree[rank]);
    for (const other of edgesAt[added]) frontier.add(other);
    frontier.delete(rank);
  }
  const others = [...reached].slice(1);
  return {
    edges,
    found: others.filter((at) => labels[at] === labels[start]),
    wrong: others.filter((at) => labels[at] !== labels[start]),
    missing: cluster.filter((at) => !reached.has(at)),
  };
}
