// The flows page. Its fragment holds the controls' values, and select, row, point and view.

import { Controls } from "../../shared/controls.js";
import { loadData } from "../../shared/data.js";
import { offerDownloads } from "../../shared/downloads.js";
import { allOf, byId, element, placeReadout } from "../../shared/elements.js";
import { showFailure, startPage, ViewState } from "../../shared/page.js";
import { carrySelection, decodeSelection, encodeSelection } from "../../shared/selection.js";
import { instanceItem } from "../../shared/sentences.js";
import { usualBars } from "../../views/matrix/data.js";
import { layerHeading, panelCaption, reasonForMeasure } from "./captions.js";
import { stripKey, stripSpec, stripTable } from "./downloads.js";
import { FlowPanel } from "./panel.js";
import { drawExplanation, drawReading } from "./reading.js";
import { FlowScene } from "./scene.js";
import { fitPanels, linePath, PANEL } from "./shapes.js";
import { FlowTrust } from "./trust.js";

/** @import { FullLayer, Method } from "./types.d.ts" */

class FlowsPage {
  /** @param {any} study The page's data, with its word and spec loaded. */
  constructor(study) {
    this.study = study;
    this.state = new ViewState(() => this.draw());
    this.controls = new Controls(this.state);
    this.trust = new FlowTrust(study, this.state);
    fitPanels(byId("strip").clientWidth, study.layers.length);
    byId("strip").style.setProperty("--pitch", `${PANEL.width + PANEL.gap}px`);
    this.columns = /** @type {FullLayer[]} */ (study.layers).map((full) => this.makeColumn(full));
    /** @type {Set<number>} The columns that still show an earlier scene. */
    this.stale = new Set();
    this.idleTimer = 0;
    /** @type {FlowScene | undefined} */
    this.scene = undefined;
    byId("strip").append(...this.columns.map((column) => column.element));
    addEventListener("scroll", () => this.drawColumns(this.visibleColumns()));
    // A link that sets a folded control shows it.
    if (allOf("#more [data-state]").some(({ id }) => this.state.get(id)))
      byId("more").setAttribute("open", "");
    /** @param {string} select */
    const select = (select) => this.state.set({ select, row: "" });
    byId("search").oninput = () => select(byId("search").value && `text:${byId("search").value}`);
    for (const pick of allOf("#pick")) pick.onchange = () => select(pick.value);
    byId("selection-clear").onclick = () => select("");
    byId("point-clear").onclick = () => this.state.set({ point: "" });
  }

  /** Makes a layer's column: two panels and a matrix. */
  makeColumn(/** @type {FullLayer} */ full) {
    const { layer } = full;
    const { spec, word } = this.study;
    const rows = [0, 1].map((row) => {
      const panel = new FlowPanel(spec, {
        hover: (instance, anchor) => this.hover(instance, anchor),
        choose: (instance) => this.state.set({ point: word.ids[instance] ?? "" }),
        select: (instances) =>
          this.state.set({ select: encodeSelection(instances), layer, row: row || "" }),
      });
      const caption = element("p", { className: "standing" });
      return { panel, caption, element: element("div", {}, caption, panel.element) };
    });
    const matrix = new FlowPanel(spec);
    const parts = [layerHeading(full), ...rows.map((row) => row.element), matrix.element];
    return { rows, matrix, element: element("div", { className: "column" }, ...parts) };
  }

  async draw() {
    const { state, study } = this;
    const options = this.controls.read();
    /** @type {Method[]} */
    const rows = [];
    for (const key of [options.method, options.second]) {
      const method = study.methods.find((/** @type {Method} */ other) => other.key === key);
      if (method) rows.push({ ...method, layers: await loadData(method.layers) });
    }
    const select = state.get("select");
    const chosen = study.word.ids.indexOf(state.get("point"));
    const scene = new FlowScene(study, rows, options, decodeSelection(select, study.word), chosen);
    this.scene = scene;
    offerDownloads(byId("strip"), () => stripSpec(scene, study.spec), {
      key: stripKey,
      table: () => stripTable(scene),
    });
    byId("search").value = select.startsWith("text:") ? select.slice("text:".length) : "";
    for (const pick of allOf("#pick")) pick.value = select.startsWith("label:") ? select : "";
    byId("links-number").value = options.links;
    byId("order").disabled = byId("matrix-note").hidden = options.matrix === "none";
    byId("key").replaceChildren(...scene.key());
    byId("reason").textContent = reasonForMeasure(scene);
    byId("reason").hidden = !byId("reason").textContent;
    byId("reading").hidden = !select;
    byId("explanation").hidden = chosen < 0;
    if (select) drawReading(scene, Number(state.get("row")));
    if (chosen >= 0) drawExplanation(scene);
    carrySelection(select);
    for (const at of this.columns.keys()) this.arrange(scene, at);
    this.stale = new Set(this.columns.keys());
    await this.drawColumns(this.visibleColumns());
    await this.trust.draw(scene);
    this.drawRestWhenIdle(500);
  }

  /**
   * Updates all of a column that Vega does not draw.
   * @param {FlowScene} scene
   * @param {number} at
   */
  arrange(scene, at) {
    const { layer } = scene.study.layers[at];
    this.columns[at].matrix.element.hidden = scene.options.matrix === "none";
    for (const [row, parts] of this.columns[at].rows.entries()) {
      const method = scene.rows[row];
      parts.element.hidden = !method;
      parts.panel.points = method ? scene.points(method.layers[at]) : [];
      if (!method) continue;
      parts.caption.replaceChildren(...panelCaption(method, at));
      parts.panel.element.ariaLabel = `${method.title} of layer ${layer}. Arrow keys read its uses.`;
    }
  }

  visibleColumns() {
    return [...this.columns.keys()].filter((at) => {
      const { top, bottom } = this.columns[at].element.getBoundingClientRect();
      return bottom > 0 && top < innerHeight;
    });
  }

  /** Draws those of the columns that are stale. */
  async drawColumns(/** @type {number[]} */ columns) {
    for (const at of columns) {
      const { scene } = this;
      if (!scene || !this.stale.delete(at)) continue;
      const { rows, matrix } = this.columns[at];
      await Promise.all(
        [...scene.rows.keys()].map((row) => rows[row].panel.draw(scene.panel(row, at))),
      );
      const datasets = scene.options.matrix !== "none" && (await scene.matrix(at));
      if (datasets && scene === this.scene) await matrix.draw(datasets);
    }
  }

  /** Draws the unseen columns one by one, so that controls answer at once. Print needs them all. */
  drawRestWhenIdle(/** @type {number} */ delay) {
    clearTimeout(this.idleTimer);
    if (!this.stale.size) return;
    this.idleTimer = setTimeout(() => {
      this.drawColumns([...this.stale].slice(0, 1)).then(
        () => this.drawRestWhenIdle(60),
        showFailure,
      );
    }, delay);
  }

  /**
   * Traces an instance through all panels, and shows its sentence.
   * @param {number} instance Or -1.
   * @param {DOMRect} [anchor]
   */
  hover(instance, anchor) {
    for (const [at, { rows }] of this.columns.entries()) {
      for (const [row, { panel }] of rows.entries()) {
        const point = panel.points[instance];
        const next = this.columns[at + 1]?.rows[row].panel.points[instance];
        const ring = `M${point}m-5,0a5,5 0 1 0 10,0a5,5 0 1 0 -10,0`;
        panel.trace.setAttribute("d", point ? linePath(point, next, !at) + ring : "");
      }
    }
    const { word } = this.study;
    byId("readout").hidden = instance < 0;
    if (instance < 0 || !anchor) return;
    const item = instanceItem(word, instance, usualBars(word).reverse(), 130);
    byId("readout").replaceChildren(element("ul", { className: "sentences alone" }, item));
    placeReadout(byId("readout"), anchor);
  }
}

startPage(async (page) => {
  const [word, spec] = await Promise.all([page.word, page.spec].map(loadData));
  await new FlowsPage({ ...page, word, spec }).state.redraw();
});
