// Draws a radar chart with its legend and scale, and reads out the dimension under the pointer.
// radar/charts.py describes the datasets that are filled here.

import { embedChart } from "../../shared/charts.js";
import { element } from "../../shared/elements.js";
import { hideReadout, onTap, showReadout } from "../../shared/readout.js";
import { labelChip } from "../../shared/sentences.js";

/** @import { Shaper } from "./shapes.js" */
/** @import { Series } from "./types.d.ts" */

const [RADAR_PADDING, LEAST_SIDE] = [14, 100];
/** The line styles, with their names for the legend, that tell apart curves of one colour. */
export const LINE_STYLES = [
  { dash: [], name: "" },
  { dash: [9, 5], name: " (dashed)" },
  { dash: [2, 3], name: " (dotted)" },
  { dash: [12, 4, 2, 4], name: " (dashes and dots)" },
];

/** A radar chart on a page. */
export class RadarView {
  /**
   * @param {HTMLElement} container
   * @param {object} spec
   * @param {string} sample The words or uses whose mean is zero after standardising.
   */
  constructor(container, spec, sample = "a random sample of tokens") {
    this.spec = spec;
    this.sample = sample;
    this.chart = element("div", { ariaHidden: "true" });
    this.spoke = element("div", { className: "spoke", hidden: true });
    this.plot = element(
      "div",
      { className: "radar", tabIndex: 0, role: "application" },
      this.chart,
      this.spoke,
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
    /** @type {{series: Series[], shapes: number[][], shaper: Shaper, title: string} | undefined} */
    this.shown = undefined;
    const readAt = (/** @type {PointerEvent} */ event) => {
      const box = this.plot.getBoundingClientRect();
      const [x, y] = [
        event.clientX - box.left - box.width / 2,
        box.top + box.height / 2 - event.clientY,
      ];
      const size = this.shown?.shaper.arrangement.order.length ?? 0;
      this.read(Math.round((Math.atan2(x, y) / (2 * Math.PI)) * size), event);
    };
    // A finger leaves the chart after every tap, and a finger that moves is scrolling the page.
    this.plot.onpointermove = (event) => void (event.pointerType === "touch" || readAt(event));
    this.plot.onpointerleave = (event) => void (event.pointerType === "touch" || hideReadout());
    this.plot.onblur = () => void (this.spoke.hidden || hideReadout());
    onTap(this.plot, readAt);
    this.plot.onkeydown = (event) => {
      const step = { ArrowRight: 1, ArrowLeft: -1, ArrowUp: 16, ArrowDown: -16 }[event.key];
      if (!step) return;
      event.preventDefault();
      const box = this.plot.getBoundingClientRect();
      this.read(this.position + step, new DOMRect(box.right, box.top));
    };
  }

  /**
   * Draws the curves, with their legend and scale.
   * @param {Series[]} given
   * @param {Shaper} shaper
   * @param {string} title Says in a download what the chart shows.
   * @param {number[][]} others Vectors that the scale must also fit, so that it stays the same
   * from one step to the next.
   */
  async show(given, shaper, title, others = []) {
    const series = given.map((one, at) => {
      const alike = given.slice(0, at).filter(({ colour }) => colour === one.colour);
      const { dash, name } = LINE_STYLES[one.ghost ? 0 : alike.length % LINE_STYLES.length];
      return { ...one, name: one.name + name, dash };
    });
    const shapes = series.map(({ raw }) => shaper.shape(raw));
    this.shown = { series, shapes, shaper, title };
    const size = shaper.arrangement.order.length;
    const lines = series.flatMap(({ colour, ghost, dash }, at) =>
      shapes[at].map((value, step) => ({
        series: at,
        step,
        turn: step / size,
        value,
        colour,
        dash,
        width: ghost ? 1 : 2.5,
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
    const side = Math.max(this.plot.clientWidth - 2 * RADAR_PADDING, LEAST_SIDE);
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
    this.scale.textContent = [
      `The scale runs from −${reach} at the centre, through 0 at the dark ring, to +${reach} at the rim, in ${unit}.`,
      bands.length
        ? "A band covers one standard deviation of the uses on either side of a line."
        : "",
    ].join(" ");
    this.plot.ariaLabel = `Radar chart of ${named.map(({ name }) => name).join(", ")}. Arrow keys read its dimensions.`;
  }

  /** Returns the title, notes and legend of a download. */
  downloadKey() {
    const { series = [], shaper, title = "" } = this.shown ?? {};
    const labels = series.filter(({ ghost }) => !ghost);
    const ghost = series.find(({ ghost }) => ghost);
    const earlier = ghost ? [{ name: "the steps in between", colour: ghost.colour }] : [];
    const reading = `Each direction is one dimension. The smoothing width is ${shaper?.n}.`;
    return {
      title,
      notes: [`${reading} ${this.scale.textContent}`],
      legends: [{ title: "", labels: [...labels, ...earlier] }],
    };
  }

  /** Returns the drawn values as a table, with a row for each curve and dimension. */
  table() {
    if (!this.shown) return [];
    const { series, shapes, shaper } = this.shown;
    const { order, signs } = shaper.arrangement;
    const band = series.some(({ spread }) => spread) ? ["band_half_width"] : [];
    const rows = series.flatMap(({ name, raw, spread }, at) =>
      order.map((axis, step) => [
        ...[name, step, axis, signs[step], raw[axis], shapes[at][step]],
        ...band.map(() => spread?.[step] ?? ""),
      ]),
    );
    return [["series", "position", "dimension", "sign", "raw", "drawn", ...band], ...rows];
  }

  /**
   * Shows the values of the dimension at a position on the circle, beside `anchor`.
   * @param {number} position
   * @param {PointerEvent | DOMRect} anchor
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
    const content = [
      element("b", {}, `Dimension ${dimension}`),
      signs[this.position] < 0 ? ", drawn with its sign reversed" : "",
      element("table", { className: "values" }, row("th", ["", "Value", "As drawn"]), ...rows),
    ];
    showReadout(anchor, content, () => {
      this.spoke.hidden = true;
    });
    this.spoke.style.transform = `rotate(${this.position / order.length}turn)`;
    this.spoke.hidden = false;
  }
}
