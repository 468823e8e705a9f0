// Works out what each panel of the flows page shows for the current controls and selection. The
// results fill the datasets of `panel_spec` in sections/flows/charts.py.

import { clamp } from "../../shared/numbers.js";
import { blend } from "../../views/matrix/data.js";
import { placeLetters } from "./names.js";
import {
  groupBy,
  hullPath,
  linePath,
  PANEL,
  placePoints,
  ribbonShapes,
  treeNeighbours,
} from "./shapes.js";

/** @import { Point } from "../../shared/types.d.ts" */
/** @import { Clusters, FlowStudy, FullLayer, Method, Projection, Shape } from "./types.d.ts" */

/** The colour of a use that has no label. */
export const UNLABELLED = "#e1e4e7";

// Even samples of matplotlib's colour map.
const INFERNO = "#000004 #210c4a #57106e #8a226a #bc3754 #e45a31 #f98e09 #f9cb35 #fcffa4".split(
  " ",
);
const MEASURE_STEPS = 12;
const MARK_COLOUR = "#1f2328";

/** One state of the page. A new scene is made whenever a control or the selection changes. */
export class FlowScene {
  /**
   * @param {FlowStudy} study
   * @param {Method[]} rows The methods shown, the upper one first.
   * @param {Record<string, string>} options The values of the controls.
   * @param {Set<number>} selected
   * @param {number} chosen The use that was clicked, or -1.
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

  /** Returns a projection's dots in pixels. They are computed once for each scene. */
  points(/** @type {Projection} */ projection) {
    const points =
      this.placed.get(projection) ?? placePoints(projection, this.options.stretch === "on");
    this.placed.set(projection, points);
    return points;
  }

  /** Returns a cluster's colour. The smallest clusters share grey. */
  clusterColour(/** @type {number} */ cluster) {
    const colours = this.study.clusterColours;
    return colours[Math.min(cluster, colours.length - 1)];
  }

  /** Returns the measure's colours from low to high. Bright is bad, and near white is left out. */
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
    if (tag) return tag.values.map(([first]) => tag.labels[first]?.colour ?? UNLABELLED);
    if (measure) {
      const steps = this.measureColours();
      const scale = (MEASURE_STEPS - 1) / (range[1] - range[0]);
      return projection.quality[measure.key].map(
        (value) => steps[Math.round((value - range[0]) * scale)],
      );
    }
    /** @type {Record<string, number[] | undefined>} */
    const silhouette = { "cluster:2d": projection.clusters.labels, "cluster:cut": full.cut };
    const labels = silhouette[this.options.colour] ?? full.clusters.labels;
    return labels.map((cluster) => this.clusterColour(cluster));
  }

  /**
   * Returns the clusters that a panel's letters name, and by which its sentences are grouped.
   * @param {number} row
   * @param {number} column
   */
  namedClusters(row, column) {
    const isOfPicture = this.options.summaries === "2d";
    return (isOfPicture ? this.rows[row].layers[column] : this.study.layers[column]).clusters;
  }

  /** Returns the columns that a downloaded table needs for the label and selection on screen. */
  describingColumns() {
    const { tag, selected, study } = this;
    const columns = [];
    if (tag) {
      const values = tag.values.map((own) => own.map((at) => tag.labels[at].name).join("; "));
      columns.push({ heading: `label (${tag.title})`, values });
    }
    if (selected.size) {
      const values = study.word.ids.map((_, at) => (selected.has(at) ? "yes" : "no"));
      columns.push({ heading: "selected", values });
    }
    return columns;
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
    const size = clamp((26 * PANEL.width) / points.length, 6, 40);
    const frame = `M0.5,0.5H${PANEL.width - 0.5}V${PANEL.height - 0.5}H0.5Z`;
    /** @type {Shape[]} */
    const under = [{ path: frame, stroke: "#d9dde1", width: 1, opacity: 1 }];
    if (options.hulls === "on") under.push(...this.hulls(points, projection.clusters, true));
    if (options.fullhulls === "on") under.push(...this.hulls(points, full.clusters, false));
    if (options.islands === "on") under.push(...this.artefactRings(points, projection));
    if (next && ["ribbons", "full"].includes(options.flows)) {
      const sides = [projection, next].map((side, step) => ({
        points: this.points(side),
        labels: (options.flows === "full" ? this.study.layers[column + step] : side).clusters
          .labels,
      }));
      under.push(...ribbonShapes(sides, colours, selected.size ? 0.15 : 0.65));
    }
    /** @type {(uses: Iterable<number>, opacity: number) => Shape[]} */
    const lines = (uses, opacity) =>
      [
        ...groupBy(
          uses,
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
    const walk =
      this.chosen < 0 ? undefined : treeNeighbours(this.chosen, projection.tree, full.cut);
    const marked = walk && new Set([this.chosen, ...walk.found, ...walk.wrong, ...walk.missing]);
    if (walk) {
      const path = walk.edges.map(([a, b]) => `M${points[a]}L${points[b]}`).join("");
      under.push({ path, stroke: "#59626c", width: 1, opacity: 1 });
    }
    const dots = points.map(([x, y], at) => {
      const isDim = selected.size ? !selected.has(at) : marked && !marked.has(at);
      return {
        x,
        y,
        colour: colours[at],
        size: selected.has(at) ? 1.6 * size : size,
        opacity: isDim ? 0.15 : 0.9,
      };
    });
    return {
      under,
      points: dots.sort((a, b) => a.opacity - b.opacity),
      over: walk ? this.walkMarks(points, walk) : [],
      letters:
        options.summaries === "none" ? [] : placeLetters(points, this.namedClusters(row, column)),
    };
  }

  /**
   * Returns the convex hull of each cluster, as a grey patch or else as a coloured outline.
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
   * Returns a dashed ring around each group of dots that may be an artefact of the projection.
   * @param {Point[]} points
   * @param {Projection} projection
   * @returns {Shape[]}
   */
  artefactRings(points, { islands, fidelity }) {
    const around = Array.from({ length: 12 }, (_, at) => (at * Math.PI) / 6);
    return fidelity.artefacts.map((island) => {
      const widened = points
        .filter((_, at) => islands[at] === island)
        .flatMap(([x, y]) =>
          around.map(
            (angle) => /** @type {Point} */ ([x + 5 * Math.cos(angle), y + 5 * Math.sin(angle)]),
          ),
        );
      return { path: hullPath(widened), stroke: MARK_COLOUR, width: 1, dash: [3, 2], opacity: 1 };
    });
  }

  /**
   * Returns lines from each use to its true nearest neighbours. A selection limits them to its uses.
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
   * Returns the marks on the chosen use, and on the uses that are drawn wrongly relative to it.
   * They differ by shape and are all black, because every hue may stand for a label.
   * @param {Point[]} points
   * @param {{wrong: number[], missing: number[]}} walk From `treeNeighbours`.
   * @returns {Shape[]}
   */
  walkMarks(points, { wrong, missing }) {
    const r = points.length > 300 ? 2.5 : 3.5;
    /** @type {(uses: number[], glyph: string, width: number) => Shape} */
    const marks = (uses, glyph, width) => ({
      path: uses.map((at) => `M${points[at]}${glyph}`).join(""),
      stroke: MARK_COLOUR,
      width,
      opacity: 1,
    });
    const cross = `m${-r},${-r}l${2 * r},${2 * r}m0,${-2 * r}l${-2 * r},${2 * r}`;
    const diamond = `m${-r - 1},0l${r + 1},${-r - 1}l${r + 1},${r + 1}l${-r - 1},${r + 1}Z`;
    const ring = "m-8,0a8,8 0 1 0 16,0a8,8 0 1 0 -16,0";
    const black = [
      marks(wrong, cross, 1),
      marks(missing, diamond, 0.8),
      marks([this.chosen], ring, 2.5),
    ];
    // A white edge keeps the marks visible on dark dots.
    const edges = black.map((mark) => ({
      ...mark,
      stroke: "white",
      width: (mark.width ?? 0) + 1.5,
    }));
    return [...edges, ...black];
  }
}
