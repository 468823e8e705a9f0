// What each panel of the flows page shows, as the datasets of flows/charts.py.

import { loadData } from "../../shared/data.js";
import { element } from "../../shared/elements.js";
import { clamp } from "../../shared/numbers.js";
import { labelChip } from "../../shared/sentences.js";
import { blend, Distances, runsOf, squarePicture } from "../../views/matrix/data.js";
import { placeNames } from "./names.js";
import {
  groupBy,
  hullPath,
  linePath,
  PANEL,
  placePoints,
  ribbonShapes,
  treeNeighbours,
} from "./shapes.js";

/** @import { Point, Word } from "../../shared/types.d.ts" */
/** @import { Clusters, FullLayer, Measure, Method, Projection, Shape } from "./types.d.ts" */

// Even samples of matplotlib's colour map.
const INFERNO = "#000004 #210c4a #57106e #8a226a #bc3754 #e45a31 #f98e09 #f9cb35 #fcffa4".split(
  " ",
);
const MEASURE_STEPS = 12;
const MATRIX_CELLS = 176;
const BAR_ROOM = 14;

export class FlowScene {
  /**
   * @param {{word: Word, layers: FullLayer[], measures: Measure[], clusterColours: string[],
   *   distanceColours: string[]}} study
   * @param {Method[]} rows The methods shown, the upper one first.
   * @param {Record<string, string>} options The values of the controls.
   * @param {Set<number>} selected
   * @param {number} chosen An instance, or -1.
   */
  constructor(study, rows, options, selected, chosen) {
    this.study = study;
    this.rows = rows;
    this.options = options;
    this.selected = selected;
    this.chosen = chosen;
    const [kind, name] = options.colour.split(":");
    this.tag = kind === "tag" ? study.word.tags[Number(name)] : undefined;
    this.measure = study.measures.find(({ key }) => kind === "measure" && key === name);
    // One scale for all panels, so that their colours can be compared.
    const values = rows.flatMap(({ layers }) =>
      layers.flatMap(({ quality }) => quality[name] ?? []),
    );
    this.range = [
      values.reduce((a, b) => Math.min(a, b), 0),
      values.reduce((a, b) => Math.max(a, b), 1e-9),
    ];
    /** @type {Map<Projection, Point[]>} */
    this.placed = new Map();
  }

  /** Returns a projection's points in pixels, and keeps them. */
  points(/** @type {Projection} */ projection) {
    const points =
      this.placed.get(projection) ?? placePoints(projection, this.options.stretch === "on");
    this.placed.set(projection, points);
    return points;
  }

  /** Returns a cluster's colour. The smallest ones share the last. */
  clusterColour(/** @type {number} */ cluster) {
    const colours = this.study.clusterColours;
    return colours[Math.min(cluster, colours.length - 1)];
  }

  /** Returns the measure's scale, on which bright is bad. The palest end would vanish on white. */
  measureColours() {
    const steps = Array.from(
      { length: MEASURE_STEPS },
      (_, at) => `rgb(${blend(INFERNO, (0.9 * at) / (MEASURE_STEPS - 1)).map(Math.round)})`,
    );
    return this.measure?.higher_is_better ? steps.reverse() : steps;
  }

  /**
   * Returns each use's colour: by tag, by measure or by cluster.
   * @param {Projection} projection
   * @param {FullLayer} full
   */
  colours(projection, full) {
    const { tag, measure, range } = this;
    if (tag) return tag.values.map(([first]) => tag.labels[first]?.colour ?? "#e1e4e7");
    if (measure) {
      const steps = this.measureColours();
      const scale = (MEASURE_STEPS - 1) / (range[1] - range[0]);
      return projection.quality[measure.key].map(
        (value) => steps[Math.round((value - range[0]) * scale)],
      );
    }
    const labels =
      { "cluster:2d": projection.clusters.labels, "cluster:cut": full.cut }[this.options.colour] ??
      full.clusters.labels;
    return labels.map((cluster) => this.clusterColour(cluster));
  }

  /**
   * Returns the datasets of one method's panel for one layer.
   * @param {number} row
   * @param {number} column
   */
  panel(row, column) {
    const { options, selected } = this;
    const [projection, next] = this.rows[row].layers.slice(column, column + 2);
    const full = this.study.layers[column];
    const [points, colours] = [this.points(projection), this.colours(projection, full)];
    const size = clamp((18 * PANEL.width) / points.length, 6, 40);
    const frame = `M0.5,0.5H${PANEL.width - 0.5}V${PANEL.height - 0.5}H0.5Z`;
    /** @type {Shape[]} */
    const under = [{ path: frame, stroke: "#d9dde1", width: 1, opacity: 1 }];
    if (options.hulls === "on") under.push(...this.hulls(points, projection.clusters, true));
    if (options.fullhulls === "on") under.push(...this.hulls(points, full.clusters, false));
    if (options.islands === "on") under.push(...this.ownIslands(points, projection));
    if (next && ["ribbons", "full"].includes(options.flows)) {
      const sides = [projection, next].map((side, step) => ({
        points: this.points(side),
        labels: (options.flows === "full" ? this.study.layers[column + step] : side).clusters
          .labels,
      }));
      under.push(...ribbonShapes(sides, colours, selected.size ? 0.15 : 0.65));
    }
    /** @type {(instances: Iterable<number>, opacity: number) => Shape[]} */
    const lines = (instances, opacity) =>
      [
        ...groupBy(
          instances,
          (at) => `${projection.clusters.labels[at]} ${next?.clusters.labels[at]} ${colours[at]}`,
        ).values(),
      ].map((bundle) => ({
        path: bundle
          .map((at) => linePath(points[at], next && this.points(next)[at], !column))
          .join(""),
        stroke: colours[bundle[0]],
        width: 1,
        opacity,
      }));
    if (options.flows === "lines") under.push(...lines(points.keys(), selected.size ? 0.06 : 0.25));
    if (options.flows !== "none")
      under.push(...lines(selected, clamp(6 / selected.size ** 0.6, 0.25, 0.8)));
    under.push(this.links(points, full));
    const dots = points.map(([x, y], at) => {
      const isDim = selected.size && !selected.has(at);
      return {
        x,
        y,
        colour: colours[at],
        size: selected.has(at) ? 1.6 * size : size,
        opacity: isDim ? 0.15 : 0.9,
      };
    });
    const summarised = { "2d": projection.clusters, full: full.clusters }[options.summaries];
    return {
      under,
      points: dots.sort((a, b) => a.opacity - b.opacity),
      over: this.chosen < 0 ? [] : this.explanation(points, projection, full),
      ...(summarised ? placeNames(points, summarised) : { letters: [], labels: [] }),
    };
  }

  /**
   * Returns each cluster's hull: a grey patch in the picture, a coloured outline in the full space.
   * @param {Point[]} points
   * @param {Clusters} clusters
   * @param {boolean} filled
   * @returns {Shape[]}
   */
  hulls(points, { labels }, filled) {
    return [...groupBy(points.keys(), (at) => labels[at])].map(([cluster, members]) => {
      const path = hullPath(members.map((at) => points[at]));
      if (filled) return { path, fill: "#edeff2", stroke: "#edeff2", width: 10, opacity: 1 };
      return { path, stroke: this.clusterColour(cluster), width: 1.5, opacity: 0.9 };
    });
  }

  /**
   * Returns a dashed ring around each island that the full space does not support.
   * @param {Point[]} points
   * @param {Projection} projection
   * @returns {Shape[]}
   */
  ownIslands(points, { islands, fidelity }) {
    const around = Array.from({ length: 12 }, (_, at) => (at * Math.PI) / 6);
    return fidelity.artefacts.map((island) => {
      const widened = points
        .filter((_, at) => islands[at] === island)
        .flatMap(([x, y]) =>
          around.map(
            (angle) => /** @type {Point} */ ([x + 5 * Math.cos(angle), y + 5 * Math.sin(angle)]),
          ),
        );
      return { path: hullPath(widened), stroke: "#b3261a", width: 1, dash: [3, 2], opacity: 1 };
    });
  }

  /**
   * Returns lines to the nearest neighbours in the full space, from the selection if there is one.
   * @param {Point[]} points
   * @param {FullLayer} full
   * @returns {Shape}
   */
  links(points, { neighbours }) {
    const k = Number(this.options.links);
    const sources = k ? [...(this.selected.size ? this.selected : points.keys())] : [];
    const rounded = points.map((point) => point.map(Math.round).join());
    const segments = sources.flatMap((at) =>
      neighbours[at].slice(0, k).map((to) => `M${rounded[at]}L${rounded[to]}`),
    );
    const opacity = clamp(8 / Math.sqrt(segments.length), 0.12, 0.6);
    return { path: segments.join(""), stroke: "#1f2328", width: 0.6, opacity };
  }

  /**
   * Returns the marks on the chosen use's true, false and missing neighbours.
   * @param {Point[]} points
   * @param {Projection} projection
   * @param {FullLayer} full
   * @returns {Shape[]}
   */
  explanation(points, { tree }, full) {
    const { edges, found, wrong, missing } = treeNeighbours(this.chosen, tree, full.cut);
    const r = points.length > 300 ? 2 : 3;
    /** @type {(instances: number[], glyph: string) => string} */
    const marks = (instances, glyph) => instances.map((at) => `M${points[at]}${glyph}`).join("");
    const ring = (/** @type {number} */ r) =>
      `m${-r},0a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`;
    const cross = `m${-r},${-r}l${2 * r},${2 * r}m0,${-2 * r}l${-2 * r},${2 * r}`;
    const diamond = `m${-r - 1},0l${r + 1},${-r - 1}l${r + 1},${r + 1}l${-r - 1},${r + 1}Z`;
    return [
      { path: `M1,1H${PANEL.width - 1}V${PANEL.height - 1}H1Z`, fill: "#ffffff", opacity: 0.7 },
      {
        path: edges.map(([a, b]) => `M${points[a]}L${points[b]}`).join(""),
        stroke: "#59626c",
        width: 1,
        opacity: 1,
      },
      { path: marks(found, ring(r - 0.5)), fill: "#117733", opacity: 1 },
      { path: marks(wrong, cross), stroke: "#d6301f", width: 1.5, opacity: 1 },
      { path: marks(missing, diamond), stroke: "#1c4a96", width: 1.2, opacity: 1 },
      { path: marks([this.chosen], ring(7)), stroke: "#1f2328", width: 2.5, opacity: 1 },
    ];
  }

  /** Returns the datasets of a layer's distance matrix, with its bars. */
  async matrix(/** @type {number} */ column) {
    const full = this.study.layers[column];
    const [upper, lower] = this.rows.map(({ layers }) => layers[column]);
    const whole = full.orders[this.options.order];
    const count = Math.min(whole.length, MATRIX_CELLS);
    const order = Array.from(
      { length: count },
      (_, at) => whole[Math.floor((at * whole.length) / count)],
    );
    const stored = this.options.matrix === "full" && new Distances(await loadData(full.distances));
    const shades = new Uint8ClampedArray(4 * 256);
    for (let at = 0; at < 256; at++) {
      shades.set([...blend(this.study.distanceColours, at / 255), 255], 4 * at);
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
    /** @type {(colourOf: (instance: number) => string, path: (from: number, length: number) => string) => Shape[]} */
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
        (at) => this.clusterColour(upper.clusters.labels[at]),
        (x, w) => `M${x},2h${w}v10h${-w}Z`,
      ),
      ...bar(
        (at) => this.clusterColour((lower ?? full).clusters.labels[at]),
        (y, h) => `M2,${y}v${h}h10v${-h}Z`,
      ),
      ...bar(
        (at) => (this.selected.has(at) ? "#d6301f" : ""),
        (y, h) => `M${PANEL.width + 2},${y}v${h}h7v${-h}Z`,
      ),
    ];
    return { picture: [{ url, x: edge, y: edge, size }], over };
  }

  /** Returns the parts of the key to the colours. */
  key() {
    const { tag, measure, range } = this;
    if (tag) {
      const grey = this.study.clusterColours.at(-1);
      const [named, rare] = [true, false].map((isColoured) =>
        tag.labels.filter(({ colour }) => (colour !== grey) === isColoured),
      );
      const rest =
        rare.length > 1 ? [{ ...rare[0], name: `${rare.length} rarer labels`, detail: "" }] : rare;
      return [...named, ...rest].map(labelChip);
    }
    if (!measure)
      return [
        "Each layer colours its clusters by size, so a colour does not carry over to the next.",
      ];
    const ramp = element("span", { className: "ramp" });
    ramp.style.background = `linear-gradient(to right, ${this.measureColours()})`;
    const [low, high] = range.map((value) =>
      element(
        "span",
        {},
        `${+value.toPrecision(2) < 1e-8 && value >= 0 ? 0 : +value.toPrecision(2)}`,
      ),
    );
    return [low, ramp, high, `${measure.meaning} Brighter is worse.`];
  }
}
