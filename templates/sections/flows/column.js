// One layer of the flows page: its heading, a picture for each of up to two projections with the
// names of its clusters, and a distance matrix.

import { button, element } from "../../shared/elements.js";
import { clusterCount, warningsAbout } from "./captions.js";
import { matrixDatasets } from "./layer-matrix.js";
import { letteredNames } from "./names.js";
import { FlowPanel } from "./panel.js";

/** @import { FlowScene } from "./scene.js" */
/** @import { FullLayer, PanelHandlers } from "./types.d.ts" */

export class LayerColumn {
  /**
   * @param {FullLayer} full
   * @param {number} position The layer's place among the displayed layers.
   * @param {object} spec
   * @param {PanelHandlers[]} handlers For the upper picture and for the lower one.
   */
  constructor(full, position, spec, handlers) {
    this.layer = full.layer;
    this.position = position;
    this.rows = handlers.map((own) => {
      const panel = new FlowPanel(spec, own);
      const [grade, notes] = [
        element("p", { className: "grade" }),
        element("div", { className: "notes" }),
      ];
      const whole = element("div", {}, grade, panel.element, notes);
      return { panel, grade, notes, handlers: own, element: whole, writtenFor: "" };
    });
    this.matrix = new FlowPanel(spec);
    const heading = element(
      "h2",
      {},
      `Layer ${full.layer} `,
      element("small", {}, clusterCount(full)),
    );
    const parts = [heading, ...this.rows.map((row) => row.element), this.matrix.element];
    this.element = element("div", { className: "column" }, ...parts);
  }

  /** Updates everything but the pictures, which are slow to draw and may be out of sight. */
  arrange(/** @type {FlowScene} */ scene) {
    this.matrix.element.hidden = scene.options.matrix === "none";
    for (const [row, parts] of this.rows.entries()) {
      const method = scene.rows[row];
      parts.element.hidden = !method;
      parts.panel.points = method ? scene.points(method.layers[this.position]) : [];
      // Making the buttons again would take the keyboard's focus from the one just pressed.
      const inputs = `${method?.key} ${scene.options.summaries}`;
      if (!method || inputs === parts.writtenFor) continue;
      parts.writtenFor = inputs;
      const { grade, reason } = method.layers[this.position].fidelity;
      const badge = { className: `badge ${grade.split(" ")[0]}`, title: reason };
      parts.grade.replaceChildren(`${method.title} `, element("span", badge, grade));
      const warnings = warningsAbout(method, this.position);
      parts.notes.replaceChildren(
        ...this.nameButtons(scene, row),
        element("p", {}, warnings.reason),
        element("p", { className: "artefacts" }, warnings.artefacts),
      );
      parts.panel.element.ariaLabel = `${method.title} of layer ${this.layer}. Arrow keys read its uses.`;
    }
  }

  /**
   * Makes a button for each lettered cluster, which selects the cluster's uses.
   * @param {FlowScene} scene
   * @param {number} row
   */
  nameButtons(scene, row) {
    if (scene.options.summaries === "none") return [];
    const clusters = scene.namedClusters(row, this.position);
    return letteredNames(clusters).map(({ cluster, letter, source, text, certainty }) => {
      const members = [...clusters.labels.keys()].filter((at) => clusters.labels[at] === cluster);
      const made = button("", () => this.rows[row].handlers.select(members));
      const bar = element("span", { className: "certainty" });
      bar.style.setProperty("--share", `${100 * certainty}%`);
      made.title = `Read the sentences of this cluster. The certainty of its name is ${certainty.toFixed(2)}.`;
      const name = element("span", {}, `${source}: `, element("bdi", {}, text));
      made.append(element("b", {}, letter), " ", name, bar);
      return made;
    });
  }

  /**
   * Draws the pictures.
   * @param {FlowScene} scene
   * @param {() => boolean} isCurrent Says whether `scene` is still the latest, once data has loaded.
   */
  async draw(scene, isCurrent) {
    await Promise.all(
      scene.rows.map((_, row) => this.rows[row].panel.draw(scene.panel(row, this.position))),
    );
    const datasets =
      scene.options.matrix !== "none" && (await matrixDatasets(scene, this.position));
    if (datasets && isCurrent()) await this.matrix.draw(datasets);
  }
}
