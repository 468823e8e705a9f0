// The flows page, which shows a picture of the uses of one word in each layer of one model.
// Besides the controls' values, its URL fragment has these keys:
//   select  the selected uses              row   1 if they were selected in the second projection
//   point   the id of the clicked use      view  the camera of the enlarged layer

import { Controls } from "../../shared/controls.js";
import { loadData } from "../../shared/data.js";
import { offerDownloads } from "../../shared/downloads.js";
import { allOf, byId } from "../../shared/elements.js";
import { showFailure, startPage, ViewState } from "../../shared/page.js";
import { bringIntoView } from "../../shared/results.js";
import { carrySelection, decodeSelection, encodeSelection } from "../../shared/selection.js";
import { reasonForMeasure } from "./captions.js";
import { LayerColumn } from "./column.js";
import { stripKey, stripSpec, stripTable } from "./downloads.js";
import { drawLegend } from "./legend.js";
import { drawExplanation, drawReading, sentenceReadout } from "./reading.js";
import { FlowScene } from "./scene.js";
import { fitPanels, linePath, PANEL } from "./shapes.js";
import { FlowTrust } from "./trust.js";

/** @import { FullLayer, Method, PanelHandlers } from "./types.d.ts" */

class FlowsPage {
  /** @param {any} study The page's data, with its word and spec loaded. */
  constructor(study) {
    this.study = study;
    this.state = new ViewState(() => this.draw());
    this.controls = new Controls(this.state);
    this.trust = new FlowTrust(study, this.state);
    this.columns = /** @type {FullLayer[]} */ (study.layers).map((full, at) => {
      const handlers = [0, 1].map((row) => this.handlersOf(at, row));
      return new LayerColumn(full, at, study.spec, handlers);
    });
    /** @type {Set<LayerColumn>} The columns whose pictures still show an earlier scene. */
    this.stale = new Set();
    this.idleTimer = 0;
    /** @type {FlowScene | undefined} */
    this.scene = undefined;
    byId("strip").append(...this.columns.map((column) => column.element));
    addEventListener("scroll", () => this.drawColumns(this.visibleColumns()));
    addEventListener("hashchange", () => this.state.drawing.then(() => this.scrollToLayer()));
    // A link that sets a folded control shows it.
    if (allOf("#more [data-state]").some(({ id }) => this.state.get(id)))
      byId("more").setAttribute("open", "");
    /** @param {string} select */
    const select = (select) => this.show("reading", { select, row: "" });
    byId("search").oninput = () => select(byId("search").value && `text:${byId("search").value}`);
    for (const pick of allOf("#pick")) pick.onchange = () => select(pick.value);
    byId("selection-clear").onclick = () => select("");
    byId("point-clear").onclick = () => this.state.set({ point: "" });
  }

  /**
   * Returns what the page does when a reader points, clicks or selects in one picture.
   * @param {number} column
   * @param {number} row
   * @returns {PanelHandlers}
   */
  handlersOf(column, row) {
    const { word, layers } = this.study;
    const { layer } = layers[column];
    // The result may be pinned over the very picture that the reader is working in.
    const uncover = () => {
      if (document.querySelector(".docked"))
        this.columns[column].rows[row].panel.element.scrollIntoView({ block: "nearest" });
    };
    return {
      describe: (use) => [sentenceReadout(word, use)],
      trace: (use) => this.trace(use),
      choose: async (use, isTap) => {
        await this.show("explanation", { point: word.ids[use] ?? "" });
        // Scrolling would close the pop-up beside the finger.
        if (use >= 0 && !isTap) uncover();
      },
      select: async (uses) => {
        await this.show("reading", { select: encodeSelection(uses), layer, row: row || "" });
        if (uses.length) uncover();
      },
    };
  }

  /**
   * Changes the fragment, and then brings the part of the page with the result into view.
   * @param {string} id
   * @param {Record<string, string | number>} changes
   */
  async show(id, changes) {
    await this.state.set(changes);
    if (!byId(id).hidden) bringIntoView(byId(id));
  }

  /** Scrolls to the layer that the address names, for a reader who has followed a link. */
  async scrollToLayer() {
    document.querySelector(".column.current")?.scrollIntoView({ block: "nearest" });
    await this.drawColumns(this.visibleColumns());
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
    fitPanels(byId("strip").clientWidth, study.layers.length, options.size);
    byId("strip").style.cssText = `--pitch:${PANEL.width + PANEL.gap}px;--side:${PANEL.height}px`;
    const select = state.get("select");
    const chosen = study.word.ids.indexOf(state.get("point"));
    const scene = new FlowScene(study, rows, options, decodeSelection(select, study.word), chosen);
    this.scene = scene;
    offerDownloads(byId("strip"), () => stripSpec(scene, study.spec), {
      key: () => stripKey(scene),
      table: () => stripTable(scene),
    });
    byId("search").value = select.startsWith("text:") ? select.slice("text:".length) : "";
    for (const pick of allOf("#pick")) pick.value = select.startsWith("label:") ? select : "";
    byId("links-number").value = options.links;
    byId("order").disabled = byId("matrix-note").hidden = options.matrix === "none";
    byId("ribbon-note").hidden = !["full", "ribbons"].includes(options.flows) || !study.layers[1];
    drawLegend(scene);
    byId("reason").textContent = reasonForMeasure(scene);
    byId("reason").hidden = !byId("reason").textContent;
    byId("reading").hidden = !select;
    byId("explanation").hidden = chosen < 0;
    if (select) drawReading(scene, Number(state.get("row")));
    if (chosen >= 0) drawExplanation(scene);
    carrySelection(select);
    for (const column of this.columns) {
      column.arrange(scene);
      column.element.classList.toggle("current", `${column.layer}` === state.get("layer"));
    }
    this.stale = new Set(this.columns);
    await this.drawColumns(this.visibleColumns());
    await this.trust.draw(scene);
    this.drawRestWhenIdle(500);
  }

  visibleColumns() {
    return this.columns.filter((column) => {
      const { top, bottom } = column.element.getBoundingClientRect();
      return bottom > 0 && top < innerHeight;
    });
  }

  /** Draws those of the columns that are stale. */
  async drawColumns(/** @type {LayerColumn[]} */ columns) {
    for (const column of columns) {
      const { scene } = this;
      if (scene && this.stale.delete(column)) await column.draw(scene, () => scene === this.scene);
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

  /** Rings one use in every picture and joins the rings by a line, or clears them for -1. */
  trace(/** @type {number} */ use) {
    for (const [at, { rows }] of this.columns.entries()) {
      for (const [row, { panel }] of rows.entries()) {
        const point = panel.points[use];
        const next = this.columns[at + 1]?.rows[row].panel.points[use];
        const ring = `M${point}m-5,0a5,5 0 1 0 10,0a5,5 0 1 0 -10,0`;
        panel.trace.setAttribute("d", point ? linePath(point, next, !at) + ring : "");
      }
    }
  }
}

startPage(async (data) => {
  const [word, spec] = await Promise.all([data.word, data.spec].map(loadData));
  const page = new FlowsPage({ ...data, word, spec });
  await page.state.redraw();
  await page.scrollToLayer();
});
