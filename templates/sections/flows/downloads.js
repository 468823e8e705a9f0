// Puts all the pictures of the flows page together as one chart and one table, for downloading.

import { wrapped } from "../../shared/chart-key.js";
import { clusterCount, warningsAbout } from "./captions.js";
import { matrixDatasets } from "./layer-matrix.js";
import { clusterLegend, colourLegend, markNotes } from "./legend.js";
import { letteredNames } from "./names.js";
import { PANEL } from "./shapes.js";

/** @import { ChartKey, Legend, Table } from "../../shared/types.d.ts" */
/** @import { FlowScene } from "./scene.js" */

const LINE = 14;
const HEADING = 2 * LINE + 6;
const CHARACTER_WIDTH = 6;

/** @type {Record<string, string | undefined>} */
const JOINS = {
  full: "Ribbons carry the uses between the clusters that a test finds in the vectors.",
  ribbons: "Ribbons carry the uses between the silhouette clusters of the pictures.",
  lines: "Each line follows one use through the layers.",
};

/**
 * Returns one Vega spec with a group for each panel, in the same rows as on screen.
 * @param {FlowScene} scene
 * @param {any} spec The spec of one panel.
 */
export async function stripSpec(scene, spec) {
  const { layers } = scene.study;
  const pitch = PANEL.width + PANEL.gap;
  /** @type {object[]} */
  const marks = [];
  let top = 0;
  /** @type {(lines: string[], y: number, fontSize: number) => object} */
  const text = (lines, y, fontSize) => {
    const values = { text: lines, y, fontSize, lineHeight: LINE, baseline: "top", fill: "#1f2328" };
    const enter = Object.entries(values).map(([name, value]) => [name, { value }]);
    return { type: "text", encode: { enter: Object.fromEntries(enter) } };
  };
  /** @param {{above: string[], datasets: Record<string, object[]>, below: string[]}[]} panels */
  const addRow = (panels) => {
    const y = top + (panels[0].above.length ? HEADING : 0);
    for (const [at, { above, datasets, below }] of panels.entries()) {
      marks.push({
        type: "group",
        encode: { enter: { x: { value: at * pitch }, y: { value: y } } },
        data: spec.data.map((/** @type {any} */ { name }) => ({
          name,
          values: datasets[name] ?? [],
        })),
        marks: [...spec.marks, text(above, -HEADING, 12), text(below, PANEL.height + 5, 11)],
      });
    }
    top = y + PANEL.height + LINE * (1 + Math.max(...panels.map(({ below }) => below.length)));
  };
  for (let first = 0; first < layers.length; first += PANEL.columns) {
    const columns = [...layers.keys()].slice(first, first + PANEL.columns);
    for (const [row, method] of scene.rows.entries()) {
      addRow(
        columns.map((at) => ({
          above: [
            `Layer ${layers[at].layer}: ${clusterCount(layers[at])}`,
            `${method.title}: ${method.layers[at].fidelity.grade}`,
          ],
          datasets: scene.panel(row, at),
          below: notesUnder(scene, row, at).flatMap((note) =>
            wrapped(note, pitch / CHARACTER_WIDTH),
          ),
        })),
      );
    }
    if (scene.options.matrix === "none") continue;
    const matrices = await Promise.all(columns.map((at) => matrixDatasets(scene, at)));
    addRow(matrices.map((datasets) => ({ above: [], datasets, below: [] })));
  }
  return { $schema: spec.$schema, width: PANEL.columns * pitch, height: top, marks };
}

/**
 * Returns the names and warnings that stand under one picture.
 * @param {FlowScene} scene
 * @param {number} row
 * @param {number} column
 */
function notesUnder(scene, row, column) {
  const isNamed = scene.options.summaries !== "none";
  const names = isNamed ? letteredNames(scene.namedClusters(row, column)) : [];
  return [
    ...names.map(
      (name) => `${name.letter}) ${name.source}: ${name.text} (${name.certainty.toFixed(2)})`,
    ),
    ...Object.values(warningsAbout(scene.rows[row], column)),
  ];
}

/**
 * Returns the title, notes and legends of the downloaded pictures.
 * @param {FlowScene} scene
 * @returns {ChartKey}
 */
export function stripKey(scene) {
  const { study, options, rows, measure } = scene;
  const methods = rows.map(({ title }) => title).join(" and ");
  const reading = [
    "Each dot is one use.",
    study.standardised ? "The vectors are standardised." : "",
    (study.layers[1] && JOINS[options.flows]) || "",
    options.summaries === "none"
      ? ""
      : "Letters mark named clusters, with the certainty of each name.",
  ];
  /** @type {Legend[]} */
  const legends = [colourLegend(scene)];
  const notes = [reading.join(" "), measure?.meaning ?? "", markNotes(scene).join(" ")];
  if (options.matrix !== "none") {
    const kind = options.matrix === "full" ? "between the vectors" : "in the picture";
    legends.push({
      title: `Distance ${kind}`,
      colours: study.distanceColours,
      ticks: ["near", "far"],
    });
    notes.push("The bars beside a matrix show clusters.");
  }
  const hasColouredClusters = options.matrix !== "none" || options.fullhulls === "on";
  if (hasColouredClusters && (scene.tag || measure))
    legends.push(clusterLegend(scene, "Bars and outlines of clusters"));
  const title = `The uses of “${study.word.name}” in ${study.model}, projected layer by layer by ${methods}`;
  return { title, notes, legends };
}

/**
 * Returns a table with a row for each projection on screen, layer and use.
 * @param {FlowScene} scene
 * @returns {Table}
 */
export function stripTable(scene) {
  const { word, layers, measures } = scene.study;
  const described = scene.describingColumns();
  const rows = scene.rows.flatMap((method) =>
    method.layers.flatMap(({ x, y, clusters, quality }, at) =>
      word.ids.map((id, use) => [
        ...[method.key, layers[at].layer, id, x[use], y[use]],
        ...[clusters.labels[use], layers[at].cut[use], layers[at].clusters.labels[use]],
        ...measures.map(({ key }) => quality[key][use]),
        ...described.map(({ values }) => values[use]),
      ]),
    ),
  );
  const header = [
    ...["method", "layer", "id", "x", "y", "cluster_2d", "cluster_hd", "cluster_supported"],
    ...measures.map(({ key }) => key),
    ...described.map(({ heading }) => heading),
  ];
  return [header, ...rows];
}
