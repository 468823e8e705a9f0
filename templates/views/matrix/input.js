// Lets the reader point at, select, zoom and pan a matrix, by mouse, touch and keyboard.
// Scrolling the page over a matrix, by wheel or by finger, never selects or zooms.

import { button, element } from "../../shared/elements.js";
import { clamp } from "../../shared/numbers.js";
import { showFailure } from "../../shared/page.js";
import { hideReadout, onTap, showReadout } from "../../shared/readout.js";
import { instanceItem } from "../../shared/sentences.js";
import { fitZoom, formatDistance } from "./data.js";

/** @import { Cell, CellReader, Marker, MatrixHandlers, Shown, Zoom } from "./types.d.ts" */

/**
 * What the input needs of a `MatrixView`.
 * @typedef {object} MatrixSurface
 * @property {HTMLElement} plot
 * @property {{margin: number, side: number}} frame
 * @property {MatrixHandlers} handlers
 * @property {Shown} [shown]
 * @property {(shown: Shown) => Promise<CellReader>} distancesOf
 * @property {(share: number) => Marker | undefined} markerAt
 */

/** @type {Record<string, [number, number] | undefined>} */
const ARROW_STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
/** @type {Record<string, number | undefined>} */
const ZOOM_KEYS = { "+": 0.5, "=": 0.5, "-": 2, 0: Infinity };

export class MatrixInput {
  /** @param {MatrixSurface} view */
  constructor(view) {
    this.view = view;
    this.cursor = element("div", { className: "cursor", hidden: true });
    /** @type {{content: (Node | string)[], tap?: PointerEvent}} What the readout last showed. */
    this.readout = { content: [] };
    /** @type {Cell} */
    this.cell = { row: 0, column: 0 };
    /** @type {Cell | undefined} Where a selection began. */
    this.anchor = undefined;
    /** @type {{x: number, y: number, zoom: Zoom} | undefined} Where a pan began. */
    this.grip = undefined;
    const { plot } = view;
    plot.append(this.cursor);
    /**
     * @template {keyof HTMLElementEventMap} Type
     * @param {Type} type
     * @param {(event: HTMLElementEventMap[Type]) => void} handle
     */
    const on = (type, handle) =>
      plot.addEventListener(type, (event) => view.shown && handle(event), { passive: false });
    on("pointerdown", (event) => this.press(event));
    on("pointermove", (event) => this.move(event));
    on("pointerup", () => {
      if (this.anchor) view.handlers.finish?.();
      this.release();
    });
    on("pointercancel", () => this.release());
    on("pointerleave", (event) => event.pointerType === "touch" || this.hideCell());
    // Pressing the button in a tap's readout takes the focus away.
    on("blur", () => this.readout.tap || this.hideCell());
    on("wheel", (event) => this.wheel(event));
    on("keydown", (event) => this.key(event));
    onTap(plot, (event) => view.shown && this.tap(event));
  }

  get shown() {
    return /** @type {Shown} */ (this.view.shown);
  }

  get size() {
    return this.shown.scene.layer.order.length;
  }

  /** Returns a pointer's place in the square of cells, from 0 to 1 inside it. */
  share(/** @type {MouseEvent} */ event) {
    const box = this.view.plot.getBoundingClientRect();
    const { margin, side } = this.view.frame;
    return {
      x: (event.clientX - box.left - margin) / side,
      y: (event.clientY - box.top - margin) / side,
    };
  }

  /**
   * Returns the cell under a pointer. A bar or margin stands for that row's diagonal cell.
   * @param {MouseEvent} event
   * @returns {Cell}
   */
  cellAt(event) {
    const { x, y } = this.share(event);
    const { left, top, span } = this.shown.scene.zoom;
    const column = Math.floor(left + clamp(x, 0, 0.99999) * span);
    const row = Math.floor(top + clamp(y, 0, 0.99999) * span);
    if (x < 0 || x > 1) return { row, column: row };
    return y < 0 ? { row: column, column } : { row, column };
  }

  /** Opens the lettered marker under a pointer, and returns whether there is one. */
  openMarker(/** @type {PointerEvent} */ event) {
    const { x, y } = this.share(event);
    const marker = x > 1 && this.view.markerAt(y);
    if (marker) this.view.handlers.marker?.(marker.key);
    return Boolean(marker);
  }

  /** Opens a marker, or starts a pan or a selection. A finger can only pan a zoomed matrix. */
  press(/** @type {PointerEvent} */ event) {
    const { x, y } = this.share(event);
    const { zoom } = this.shown.scene;
    this.release();
    if (event.pointerType === "touch") {
      if (zoom.span < this.size && event.isPrimary) this.grip = { x, y, zoom };
      return;
    }
    if (this.openMarker(event) || event.button > 1 || y > 1) return;
    this.view.plot.setPointerCapture(event.pointerId);
    this.showCell(this.cellAt(event));
    if (event.shiftKey || event.button === 1) {
      this.grip = { x, y, zoom };
    } else {
      this.anchor = this.cell;
      this.selectBlock();
    }
  }

  /** Opens a marker, or reads out the tapped cell and offers to select its uses. */
  tap(/** @type {PointerEvent} */ event) {
    if (!this.openMarker(event) && this.share(event).y <= 1) {
      this.showCell(this.cellAt(event), event);
    }
  }

  /** Returns a button that selects the uses from a cell's row to its column. */
  selectButton(/** @type {Cell} */ { row, column }) {
    const count = Math.abs(row - column) + 1;
    const text = count > 1 ? `Select the ${count} uses from one to the other` : "Select this use";
    return button(text, () => {
      this.hideCell();
      this.selectBlock({ row, column: row }, { row: column, column });
      this.view.handlers.finish?.();
    });
  }

  /** Goes on with a pan or a selection, or else reads out the cell. */
  move(/** @type {PointerEvent} */ event) {
    const { x, y } = this.share(event);
    if (this.grip) {
      const { left, top, span } = this.grip.zoom;
      const moved = { left: left - (x - this.grip.x) * span, top: top - (y - this.grip.y) * span };
      this.hideCell();
      this.view.handlers.zoom(fitZoom({ ...moved, span }, this.size));
    } else if (this.anchor && event.buttons) {
      this.cell = this.cellAt(event);
      this.hideCell();
      this.selectBlock();
    } else if (event.pointerType !== "touch") {
      if (y > 1) this.hideCell();
      else this.showCell(this.cellAt(event));
    }
  }

  release() {
    this.anchor = this.grip = undefined;
  }

  /** Zooms about the pointer if Ctrl or Command is held. A trackpad's pinch also reports Ctrl. */
  wheel(/** @type {WheelEvent} */ event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const { x, y } = this.share(event);
    const pixels = clamp(event.deltaY * (event.deltaMode ? 30 : 1), -600, 600);
    this.zoomBy(Math.exp(pixels / 300), clamp(x, 0, 1), clamp(y, 0, 1));
  }

  /** Moves the cursor, zooms, selects or clears, as the key asks. */
  key(/** @type {KeyboardEvent} */ event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [step, factor] = [ARROW_STEPS[event.key], ZOOM_KEYS[event.key]];
    const { left, top, span } = this.shown.scene.zoom;
    if (step) this.moveCursor(step, event.shiftKey);
    else if (factor) {
      const { row, column } = this.cell;
      this.zoomBy(
        factor,
        clamp((column + 0.5 - left) / span, 0, 1),
        clamp((row + 0.5 - top) / span, 0, 1),
      );
    } else if (event.key === "Enter") {
      this.selectBlock();
      this.view.handlers.finish?.();
    } else if (event.key === "Escape") {
      this.hideCell();
      this.view.handlers.select([]);
    } else return;
    event.preventDefault();
  }

  /**
   * Moves the cursor by one stride, and pans to keep it in view.
   * @param {[number, number]} step
   * @param {boolean} selecting
   */
  moveCursor([down, right], selecting) {
    const { zoom } = this.shown.scene;
    const stride = Math.ceil(zoom.span / 120);
    this.anchor = selecting ? (this.anchor ?? this.cell) : undefined;
    const row = clamp(this.cell.row + down * stride, 0, this.size - 1);
    const column = clamp(this.cell.column + right * stride, 0, this.size - 1);
    const left = clamp(zoom.left, column + 1 - zoom.span, column);
    const top = clamp(zoom.top, row + 1 - zoom.span, row);
    this.view.handlers.zoom({ left, top, span: zoom.span });
    this.showCell({ row, column });
    if (selecting) this.selectBlock();
  }

  /**
   * Multiplies the visible span by `factor`.
   * @param {number} factor
   * @param {number} x The point that stays in place, from 0 to 1.
   * @param {number} y
   */
  zoomBy(factor, x = 0.5, y = 0.5) {
    const { scene } = this.shown;
    const { span } = fitZoom({ span: scene.zoom.span * factor }, this.size);
    const shrink = scene.zoom.span - span;
    const moved = { left: scene.zoom.left + x * shrink, top: scene.zoom.top + y * shrink, span };
    // Kept at once, so that quick turns of the wheel add up before the next drawing.
    scene.zoom = fitZoom(moved, this.size);
    this.view.handlers.zoom(scene.zoom);
  }

  /** Selects the uses in the rows and the columns of the rectangle between two cells. */
  selectBlock(from = this.anchor ?? this.cell, to = this.cell) {
    const block = {
      left: Math.min(from.column, to.column),
      right: Math.max(from.column, to.column) + 1,
      top: Math.min(from.row, to.row),
      bottom: Math.max(from.row, to.row) + 1,
    };
    const { order } = this.shown.scene.layer;
    const instances = [
      ...order.slice(block.top, block.bottom),
      ...order.slice(block.left, block.right),
    ];
    this.view.handlers.select(instances, block);
  }

  /**
   * Marks a cell, and reads out its distance and sentences.
   * @param {Cell} cell
   * @param {PointerEvent} [tap]
   */
  showCell(cell, tap) {
    const { word, layer, bars } = this.shown.scene;
    this.cell = cell;
    const instances = new Set([layer.order[cell.row], layer.order[cell.column]]);
    const items = [...instances].map((at) => instanceItem(word, at, [...bars].reverse(), 130));
    const number = element("b", {}, "…");
    this.view.distancesOf(this.shown).then((distances) => {
      number.textContent = formatDistance(distances.at(cell));
    }, showFailure);
    const content = ["Distance ", number, element("ul", { className: "sentences" }, ...items)];
    this.readout = { content: tap ? [...content, this.selectButton(cell)] : content, tap };
    this.cursor.hidden = false;
    this.placeCursor();
  }

  hideCell() {
    if (!this.cursor.hidden) hideReadout();
  }

  /** Moves the cursor and the readout to the current cell, if the cursor is shown. */
  placeCursor() {
    if (this.cursor.hidden) return;
    const { margin, side } = this.view.frame;
    const { left, top, span } = this.shown.scene.zoom;
    const pitch = side / span;
    const [x, y] = [this.cell.column - left, this.cell.row - top].map(
      (cells) => margin + clamp(cells, 0, span - 1) * pitch,
    );
    Object.assign(this.cursor.style, {
      left: `${x}px`,
      top: `${y}px`,
      width: `${pitch}px`,
      height: `${pitch}px`,
    });
    const { content, tap } = this.readout;
    showReadout(tap ?? this.cursor.getBoundingClientRect(), content, () => {
      this.cursor.hidden = true;
    });
    // Replacing the matrix's own readout has just hidden the cursor.
    this.cursor.hidden = false;
  }
}
