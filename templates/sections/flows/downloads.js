// The strip of the flows page as one chart, and as one table.

import { allOf, byId } from "../../shared/elements.js";
import { PANEL } from "./shapes.js";

/** @import { Word } from "../../shared/types.d.ts" */
/** @import { FlowScene } from "./scene.js" */
/** @import { FullLayer } from "./types.d.ts" */

const STRIP_COLUMNS = 7;
const STRIP_HEADING = 36;

/**
 * Returns one Vega spec with a group for each panel. A long strip is folded, to fit a page.
 * @param {FlowScene} scene
 * @param {any} spec A panel's.
 */
export async function stripSpec(scene, spec) {
  const layers = /** @type {FullLayer[]} */ (scene.study.layers);
  const names = PANEL.names * PANEL.line + 4;
  const [pitch, rowHeight] = [PANEL.width + PANEL.gap, PANEL.height + names + STRIP_HEADING];
  const hasMatrices = scene.options.matrix !== "none";
  const foldHeight =
    scene.rows.length * rowHeight + (hasMatrices ? PANEL.height + STRIP_HEADING + 10 : 10);
  /** @type {object[]} */
  const marks = [];
  /** @type {(at: number, row: number, title: string[], datasets: Record<string, object[]>) => void} */
  const place = (at, row, title, datasets) => {
    const x = (at % STRIP_COLUMNS) * pitch;
    const y = Math.floor(at / STRIP_COLUMNS) * foldHeight + row * rowHeight + STRIP_HEADING;
    const heading = { y: { value: -20 }, text: { value: title }, fontSize: { value: 12 } };
    marks.push({
      type: "group",
      encode: { enter: { x: { value: x }, y: { value: y } } },
      data: spec.data.map((/** @type {any} */ { name }) => ({
        name,
        values: datasets[name] ?? [],
      })),
      marks: [...spec.marks, { type: "text", encode: { enter: heading } }],
    });
  };
  for (const [at, { layer }] of layers.entries()) {
    for (const [row, method] of scene.rows.entries()) {
      const title = [`Layer ${layer}, ${method.title}`, method.layers[at].fidelity.grade];
      place(at, row, title, scene.panel(row, at));
    }
    if (hasMatrices) place(at, scene.rows.length, [], await scene.matrix(at));
  }
  const size = {
    width: Math.min(layers.length, STRIP_COLUMNS) * pitch,
    height: Math.ceil(layers.length / STRIP_COLUMNS) * foldHeight,
  };
  return { $schema: spec.$schema, ...size, marks };
}

/** Returns the title and legend of the strip's downloads. */
export function stripKey() {
  const chips = allOf("#key .chip");
  const labels = chips.map((chip) => ({
    name: chip.textContent ?? "",
    colour: /** @type {HTMLElement} */ (chip.firstElementChild).style.background,
  }));
  const notes = chips.length ? [] : [byId("key").textContent ?? ""];
  return { title: document.title, notes, legends: [{ title: "", labels }] };
}

/** Returns a table with a row for each method, layer and use. */
export function stripTable(/** @type {FlowScene} */ scene) {
  const { word, layers } = /** @type {{word: Word, layers: FullLayer[]}} */ (scene.study);
  const measures = Object.keys(scene.rows[0].layers[0].quality);
  const rows = scene.rows.flatMap((method) =>
    method.layers.flatMap(({ x, y, clusters, quality }, at) =>
      word.ids.map((id, row) => [
        ...[method.key, layers[at].layer, id, x[row], y[row]],
        ...[clusters.labels[row], layers[at].cut[row], layers[at].clusters.labels[row]],
        ...measures.map((measure) => quality[measure][row]),
      ]),
    ),
  );
  const clusters = ["cluster_2d", "cluster_hd", "cluster_supported"];
  return [["method", "layer", "id", "x", "y", ...clusters, ...measures], ...rows];
}
