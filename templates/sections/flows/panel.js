// One picture of the flows page: its Vega view, and the mouse, finger and keys on it.

import { element, svgElement } from "../../shared/elements.js";
import { embedWithoutDownloads } from "../../shared/embed.js";
import { clamp } from "../../shared/numbers.js";
import { hideReadout, onTap, showReadout } from "../../shared/readout.js";
import { PANEL } from "./shapes.js";

/** @import { Point } from "../../shared/types.d.ts" */
/** @import { PanelHandlers } from "./types.d.ts" */

export class FlowPanel {
  /**
   * @param {object} spec
   * @param {PanelHandlers} [handlers] A distance matrix has none, and ignores the pointer.
   */
  constructor(spec, handlers) {
    this.spec = spec;
    this.chart = element("div", { ariaHidden: "true" });
    this.element = element("div", { className: handlers ? "panel" : "panel square" }, this.chart);
    /** The line that follows one use through the layers. It is SVG, so Vega need not redraw. */
    this.trace = svgElement("path");
    /** @type {Point[]} */
    this.points = [];
    /** The use under the pointer or the keyboard's cursor, or -1. */
    this.hovered = -1;
    this.hasReadout = false;
    /** @type {Promise<any> | undefined} */
    this.view = undefined;
    if (!handlers) return;
    Object.assign(this.element, { tabIndex: 0, role: "application" });
    this.element.append(svgElement("svg", this.trace));
    this.listenToPointer(handlers);
    this.listenToKeys(handlers);
  }

  /** Fills the panel's datasets, and draws it. */
  async draw(/** @type {Record<string, object[]>} */ datasets) {
    const size = { width: PANEL.width + PANEL.gap, height: PANEL.height };
    this.view ??= embedWithoutDownloads(this.chart, { ...this.spec, ...size }, "canvas");
    const { view } = await this.view;
    for (const [name, rows] of Object.entries(datasets)) view.data(name, rows);
    await view.width(size.width).height(size.height).runAsync();
  }

  /**
   * Returns a pointer's place in the panel, in pixels.
   * @param {MouseEvent} event
   * @returns {Point}
   */
  position(event) {
    const box = this.element.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  /** Returns the use whose dot is nearest to a pointer, or -1 if none is within reach. */
  nearest(/** @type {PointerEvent} */ event) {
    const [x, y] = this.position(event);
    let [best, reach] = [-1, event.pointerType === "touch" ? 22 : 14];
    for (const [at, point] of this.points.entries()) {
      const distance = Math.hypot(point[0] - x, point[1] - y);
      if (distance < reach) [best, reach] = [at, distance];
    }
    return best;
  }

  /**
   * Shows a use's sentence beside its dot, and traces the use through all the layers.
   * @param {PanelHandlers} handlers
   * @param {number} use Or -1, to hide both.
   * @param {PointerEvent} [tap]
   */
  hover(handlers, use, tap) {
    if (use === this.hovered && this.hasReadout) return;
    this.hovered = use;
    if (this.hasReadout) hideReadout();
    if (use < 0) return;
    const [box, [x, y]] = [this.element.getBoundingClientRect(), this.points[use]];
    showReadout(tap ?? new DOMRect(box.left + x, box.top + y), handlers.describe(use), () => {
      this.hasReadout = false;
      handlers.trace(-1);
    });
    this.hasReadout = true;
    handlers.trace(use);
  }

  /** A mouse points, clicks and drags a box. A finger only taps, so that it can scroll the page. */
  listenToPointer(/** @type {PanelHandlers} */ handlers) {
    const panel = this.element;
    const brush = panel.appendChild(element("div", { className: "brush", hidden: true }));
    /** @type {Point | undefined} */
    let start;
    /** @param {PointerEvent} event */
    const brushed = (event) => {
      const [[ax, ay], [bx, by]] = [start ?? this.position(event), this.position(event)];
      const box = new DOMRect(ax, ay, bx - ax, by - ay);
      return Math.hypot(box.width, box.height) > 5 ? box : undefined;
    };
    onTap(panel, (event) => {
      this.hover(handlers, this.nearest(event), event);
      handlers.choose(this.hovered, true);
    });
    panel.onpointerdown = (event) => {
      if (event.button || event.pointerType === "touch") return;
      start = this.position(event);
      panel.setPointerCapture(event.pointerId);
    };
    panel.onpointermove = (event) => {
      if (event.pointerType === "touch") return;
      const box = brushed(event);
      this.hover(handlers, box ? -1 : this.nearest(event));
      brush.hidden = !box;
      if (!box) return;
      const { left, top, right, bottom } = box;
      brush.style.cssText = `left:${left}px;top:${top}px;width:${right - left}px;height:${bottom - top}px`;
    };
    panel.onpointerup = (event) => {
      const box = brushed(event);
      /** @param {number} at */
      const inside = (at) => {
        const [x, y] = this.points[at];
        return box && x >= box.left && x <= box.right && y >= box.top && y <= box.bottom;
      };
      if (box) handlers.select([...this.points.keys()].filter(inside));
      else if (start) handlers.choose(this.nearest(event));
      [start, brush.hidden] = [undefined, true];
    };
    panel.onpointercancel = () => {
      [start, brush.hidden] = [undefined, true];
    };
    panel.onpointerleave = ({ pointerType }) => pointerType === "touch" || this.hover(handlers, -1);
  }

  /** The arrow keys step through the dots, Enter chooses one, and Escape clears. */
  listenToKeys(/** @type {PanelHandlers} */ handlers) {
    this.element.onblur = () => this.hover(handlers, -1);
    this.element.onkeydown = (event) => {
      const axis = { ArrowLeft: 0, ArrowRight: 0, ArrowUp: 1, ArrowDown: 1 }[event.key];
      if (axis !== undefined) {
        const sorted = [...this.points.keys()].sort(
          (a, b) => this.points[a][axis] - this.points[b][axis],
        );
        const step = ["ArrowLeft", "ArrowUp"].includes(event.key) ? -1 : 1;
        const next = clamp(sorted.indexOf(this.hovered) + step, 0, sorted.length - 1);
        this.hover(handlers, sorted[next]);
      } else if (event.key === "Enter") handlers.choose(this.hovered);
      else if (event.key === "Escape") {
        handlers.choose(-1);
        handlers.select([]);
      } else return;
      event.preventDefault();
    };
  }
}
