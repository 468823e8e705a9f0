// Draws one ordered matrix with its caption and zoom buttons. The chart comes from
// views/matrix_chart.py, which describes the datasets that are filled in here.

import { embedChart } from "../../shared/charts.js";
import { button, element } from "../../shared/elements.js";
import { clamp } from "../../shared/numbers.js";
import { paintedBlock, runsOf, selectedRuns } from "./data.js";
import { cellsInView, matrixKey, matrixTable } from "./downloads.js";
import { MatrixInput } from "./input.js";
import { shownDistances } from "./signatures.js";

/** @import { Marker, MatrixHandlers, MatrixScene, Shown, Zoom } from "./types.d.ts" */

const ORDER_NOTE =
  "In an optimal order, neighbouring uses are as similar as possible. This says nothing about the labels.";

export class MatrixView {
  /**
   * @param {any} spec
   * @param {MatrixHandlers} handlers
   */
  constructor(spec, handlers) {
    this.spec = spec;
    this.handlers = handlers;
    this.title = element("b");
    this.badge = element("span", { className: "badge" });
    this.window = element("small");
    this.chart = element("div", { ariaHidden: "true" });
    this.plot = element("div", { className: "plot", tabIndex: 0, role: "application" }, this.chart);
    this.input = new MatrixInput(this);
    this.zoomButtons = [
      button("+", () => this.input.zoomBy(0.5), "Zoom in"),
      button("−", () => this.input.zoomBy(2), "Zoom out"),
      button("All", () => this.input.zoomBy(Infinity), "Show all of the matrix"),
    ];
    const caption = element("span", {}, this.title, " ", this.badge, " ", this.window);
    this.figure = element(
      "figure",
      { className: "matrix" },
      element("figcaption", { className: "bar" }, caption, ...this.zoomButtons),
      this.plot,
    );
    /** The offset and the side of the square of cells within `plot`, in pixels. */
    this.frame = { margin: 0, side: 0 };
    /** @type {Map<string, string>} What each dataset was last made from. */
    this.drawn = new Map();
    /** @type {any} */
    this.vega = undefined;
  }

  /** Draws a scene, with its caption. */
  async show(/** @type {MatrixScene} */ scene) {
    const { layer, word, zoom, bars, limit } = scene;
    const size = layer.order.length;
    const sketch = zoom.span < size || layer.rows ? undefined : layer.sketch;
    const [painted] = await Promise.all([
      shownDistances(sketch ?? layer, layer.rows),
      this.fit(bars.length),
    ]);
    const kept = this.shown?.scene.layer === layer ? this.shown : undefined;
    if (!kept) this.input.hideCell();
    /** @type {Shown | undefined} */
    this.shown = { scene, distances: sketch ? kept?.distances : painted };

    const block = paintedBlock(zoom, size);
    const cells = sketch ? { left: 0, top: 0, right: sketch.size, bottom: sketch.size } : block;
    this.fill("picture", [(sketch ?? layer).distances, layer.rows, limit, block], () => [
      { url: painted.picture(cells, this.spec.usermeta.colours, limit), ...block },
    ]);
    const palettes = bars.map(({ name, labels }) => [name, labels.map(({ colour }) => colour)]);
    this.fill("bars", [layer.distances, layer.rows, palettes], () =>
      bars.flatMap((tag, slot) =>
        runsOf(layer.order, (instance) => tag.labels[tag.values[instance][0]]?.colour)
          .filter((run) => run.value)
          .map(({ start, end, value }) => ({ start, end, slot, colour: value })),
      ),
    );
    this.vega
      .data(
        "titles",
        bars.map((tag, slot) => ({ slot, title: tag.title })),
      )
      .data("marks", selectedRuns(layer.order, scene.selected))
      .data("block", scene.block ? [{ ...scene.block }] : [])
      .data("markers", this.spread(scene.markers ?? [], zoom));
    for (const [name, value] of Object.entries({ ...zoom, limit })) this.vega.signal(name, value);
    await this.vega.runAsync();

    this.title.textContent = scene.title;
    this.badge.textContent = layer.badge;
    this.plot.ariaLabel = `Distance matrix of ${word.name}, ${scene.title}. Arrow keys read its cells.`;
    this.plot.classList.toggle("zoomed", zoom.span < size);
    const { rows } = cellsInView(scene);
    this.window.textContent =
      zoom.span < size ? `rows ${rows[0] + 1}–${rows[rows.length - 1] + 1} of ${size}` : "";
    this.badge.title = layer.rows ? "" : ORDER_NOTE;
    this.badge.hidden = zoom.span < size;
    this.input.placeCursor();
  }

  /** Embeds the chart afresh if the width or the number of bars has changed. */
  async fit(/** @type {number} */ barCount) {
    const margin = barCount * this.spec.usermeta.barPitch + 3;
    const padding = { left: margin, top: margin, right: 78, bottom: 42 };
    const side = Math.max(160, this.figure.clientWidth - margin - padding.right);
    if (margin === this.frame.margin && side === this.frame.side) return;
    this.frame = { margin, side };
    this.drawn.clear();
    this.vega?.finalize();
    const spec = { ...this.spec, width: side, height: side, padding };
    this.vega = await embedChart(this.chart, spec, "canvas", {
      key: () => matrixKey(this.input.shown.scene),
      table: async () => {
        const { shown } = this.input;
        return matrixTable(shown.scene, await this.distancesOf(shown));
      },
    });
  }

  /** Returns all the shown layer's distances. A large matrix loads them only now. */
  async distancesOf(/** @type {Shown} */ shown) {
    const { layer } = shown.scene;
    shown.distances ??= await shownDistances(layer, layer.rows);
    return shown.distances;
  }

  /**
   * Sets a dataset's rows, unless they were made from the same inputs.
   * @param {string} dataset
   * @param {unknown} inputs
   * @param {() => object[]} rows Is called only when `inputs` have changed.
   */
  fill(dataset, inputs, rows) {
    const key = JSON.stringify(inputs);
    if (this.drawn.get(dataset) !== key) this.vega.data(dataset, rows());
    this.drawn.set(dataset, key);
  }

  /**
   * Returns the lettered marker nearest to a click, if one is within reach.
   * @param {number} share How far down the square of cells a click beside it fell.
   */
  markerAt(share) {
    if (!this.shown) return undefined;
    const { markers = [], zoom } = this.shown.scene;
    /** @param {{at: number}} marker */
    const pixels = ({ at }) => Math.abs((at - zoom.top) / zoom.span - share) * this.frame.side;
    const near = this.spread(markers, zoom).filter((marker) => marker.letter && pixels(marker) < 9);
    return near.sort((a, b) => pixels(a) - pixels(b))[0];
  }

  /**
   * Moves letters that would overlap apart.
   * @param {Marker[]} markers
   * @param {Zoom} zoom
   */
  spread(markers, zoom) {
    const lineHeight = (13 * zoom.span) / this.frame.side;
    let last = -Infinity;
    return markers
      .filter(({ start, end }) => end > zoom.top && start < zoom.top + zoom.span)
      .sort((a, b) => a.start + a.end - b.start - b.end)
      .map((marker) => {
        const middle = clamp((marker.start + marker.end) / 2, zoom.top, zoom.top + zoom.span);
        if (marker.letter) last = Math.max(middle, last + lineHeight);
        return { ...marker, at: marker.letter ? last : middle };
      });
  }
}
