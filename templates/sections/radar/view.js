// A radar chart with its key and scale: fills the datasets that radar/charts.py describes.

import { embedChart } from "../../shared/charts.js";
import { element, placeReadout } from "../../shared/elements.js";
import { labelChip } from "../../shared/sentences.js";

/** @import { Shaper } from "./shapes.js" */
/** @import { Series } from "./types.d.ts" */

const RADAR_PADDING = 14;

/**
 * Makes or updates buttons that each put one series on the chart or take it off.
 * @param {HTMLElement} container
 * @param {(Node | string)[][]} contents
 * @param {number[]} chosen
 * @param {(chosen: number[]) => void} choose
 */
export function drawToggles(container, contents, chosen, choose) {
  for (const [at, content] of contents.entries()) {
    const toggle =
      container.querySelectorAll("button")[at] ??
      container.appendChild(element("button", { type: "button" }));
    toggle.replaceChildren(...content);
    toggle.ariaPressed = `${chosen.includes(at)}`;
    toggle.onclick = () =>
      choose(chosen.includes(at) ? chosen.filter((other) => other !== at) : [...chosen, at]);
  }
}

/**
 * Reads positions as the fragment writes them, such as "0_2", or "none".
 * @param {string} written
 * @param {number} count
 * @param {number[]} usual
 */
export function readPositions(written, count, usual) {
  const positions = written
    .split("_")
    .map(Number)
    .filter((at) => Number.isInteger(at) && at >= 0 && at < count);
  return written ? [...new Set(positions)] : usual;
}

export class RadarView {
  /**
   * @param {HTMLElement} container
   * @param {object} spec
   * @param {string} sample What standardising takes its means from.
   */
  constructor(container, spec, sample = "the sample") {
    this.spec = spec;
    this.sample = sample;
    this.chart = element("div", { ariaHidden: "true" });
    this.spoke = element("div", { className: "spoke", hidden: true });
    this.readout = element("div", { className: "readout", role: "status", hidden: true });
    this.plot = element(
      "div",
      { className: "radar", tabIndex: 0, role: "application" },
      this.chart,
      this.spoke,
      this.readout,
    );
    this.key = element("div", { className: "key" });
    this.scale = element("p", { className: "note scale" });
    container.append(
      element("figure", {}, this.plot, element("figcaption", {}, this.key, this.scale)),
    );
    this.side = 0;
    this.position = 0;
    /** @type {any} */
    this.vega = undefined;
    /** @type {{series: Series[], shapes: number[][], shaper: Shaper} | undefined} */
    this.shown = undefined;
    this.plot.onpointermove = this.plot.onpointerdown = (event) => {
      const box = this.plot.getBoundingClientRect();
      const [x, y] = [
        event.clientX - box.left - box.width / 2,
        box.top + box.height / 2 - event.clientY,
      ];
      const size = this.shown?.shaper.arrangement.order.length ?? 0;
      this.read(
        Math.round((Math.atan2(x, y) / (2 * Math.PI)) * size),
        new DOMRect(event.clientX, event.clientY),
      );
    };
    this.plot.onpointerleave = this.plot.onblur = () => {
      this.readout.hidden = this.spoke.hidden = true;
    };
    this.plot.onkeydown = (event) => {
      const step = { ArrowRight: 1, ArrowLeft: -1, ArrowUp: 16, ArrowDown: -16 }[event.key];
      if (!step) return;
      event.preventDefault();
      const box = this.plot.getBoundingClientRect();
      this.read(this.position + step, new DOMRect(box.right, box.top));
    };
  }

  /**
   * Draws the series, with their key and scale.
   * @param {Series[]} series
   * @param {Shaper} shaper
   * @param {number[][]} others Raw vectors that the scale must also hold, so that it stays still.
   */
  async show(series, shaper, others = []) {
    const shapes = series.map(({ raw }) => shaper.shape(raw));
    this.shown = { series, shapes, shaper };
    const size = shaper.arrangement.order.length;
    const lines = series.flatMap(({ colour, ghost }, at) =>
      shapes[at].map((value, step) => ({
        series: at,
        step,
        turn: step / size,
        value,
        colour,
        width: ghost ? 1 : 2,
        opacity: ghost ? 0.35 : 0.95,
      })),
    );
    const bands = series.flatMap(({ colour, spread }, at) => {
      const round = spread ? [...spread.keys(), 0] : [];
      /** @type {(position: number, side: number) => {turn: number, value: number}} */
      const edge = (position, side) => ({
        turn: position / size,
        value: shapes[at][position] + side * (spread?.[position] ?? 0),
      });
      const outline = [
        ...round.map((position) => edge(position, 1)),
        ...round.reverse().map((position) => edge(position, -1)),
      ];
      return outline.map((point, step) => ({ ...point, series: at, step, colour }));
    });
    const values = [
      ...[...lines, ...bands].map(({ value }) => value),
      ...others.flatMap((raw) => shaper.shape(raw)),
    ];
    const reach =
      +(1.06 * values.reduce((most, value) => Math.max(most, Math.abs(value)), 0)).toPrecision(2) ||
      1;
    const side = this.plot.clientWidth - 2 * RADAR_PADDING;
    if (side !== this.side) {
      this.side = side;
      this.vega?.finalize();
      this.vega = await embedChart(
        this.chart,
        { ...this.spec, width: side, height: side },
        "canvas",
        { key: () => this.downloadKey(), table: () => this.table() },
      );
    }
    await this.vega.data("lines", lines).data("bands", bands).signal("reach", reach).runAsync();
    const named = series.filter(({ ghost }) => !ghost);
    this.key.replaceChildren(
      ...named.map(({ name, colour }) =>
        labelChip({ name, colour, label: name, detail: "", count: 0 }),
      ),
    );
    const unit = shaper.standardise
      ? `standard deviations from the mean of ${this.sample}`
      : "the model's own units";
    this.scale.textContent = `From −${reach} at the centre, through 0 at the dark ring, to +${reach} at the rim, in ${unit}.`;
    this.plot.ariaLabel = `Radar chart of ${named.map(({ name }) => name).join(", ")}. Arrow keys read its dimensions.`;
  }

  downloadKey() {
    const labels = this.shown?.series.filter(({ ghost }) => !ghost) ?? [];
    return { title: document.title, legends: [{ title: "", labels }] };
  }

  table() {
    if (!this.shown) return [];
    const { series, shapes, shaper } = this.shown;
    const { order, signs } = shaper.arrangement;
    const rows = series.flatMap(({ name, raw }, at) =>
      order.map((axis, step) => [name, step, axis, signs[step], raw[axis], shapes[at][step]]),
    );
    return [["series", "position", "dimension", "sign", "raw", "drawn"], ...rows];
  }

  /**
   * Reads out the dimension at a position on the circle.
   * @param {number} position
   * @param {DOMRect} anchor
   */
  read(position, anchor) {
    if (!this.shown) return;
    const { series, shapes, shaper } = this.shown;
    const { order, signs } = shaper.arrangement;
    this.position = (position + 16 * order.length) % order.length;
    const dimension = order[this.position];
    /** @type {(kind: "th" | "td", cells: string[]) => HTMLElement} */
    const row = (kind, cells) => element("tr", {}, ...cells.map((cell) => element(kind, {}, cell)));
    const rows = series.flatMap(({ name, raw, ghost }, at) =>
      ghost
        ? []
        : [row("td", [name, raw[dimension].toFixed(3), shapes[at][this.position].toFixed(3)])],
    );
    this.readout.replaceChildren(
      element("b", {}, `Dimension ${dimension}`),
      signs[this.position] < 0 ? ", sign reversed (−)" : ", sign kept (+)",
      element("table", { className: "values" }, row("th", ["", "raw", "drawn"]), ...rows),
    );
    this.spoke.style.transform = `rotate(${this.position / order.length}turn)`;
    this.readout.hidden = this.spoke.hidden = false;
    placeReadout(this.readout, anchor);
  }
}
