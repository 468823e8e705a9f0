// Labels for the dots of a map, placed so that none covers another.

import { element } from "../../shared/elements.js";
import { clamp } from "../../shared/numbers.js";

/** @import { Point } from "../../shared/types.d.ts" */

const MAP_LABEL = { height: 12, longest: 160, cell: 2, fewDots: 250 };

export class MapLabels {
  /** @param {string} font */
  constructor(font) {
    this.ruler = /** @type {CanvasRenderingContext2D} */ (element("canvas").getContext("2d"));
    this.ruler.font = `${MAP_LABEL.height}px ${font}`;
    /** @type {Map<string, number>} */
    this.widths = new Map();
  }

  /** Returns a label's width in pixels. */
  width(/** @type {string} */ text) {
    const width = this.widths.get(text) ?? this.ruler.measureText(text).width;
    this.widths.set(text, width);
    return Math.min(width, MAP_LABEL.longest);
  }

  /**
   * Returns an offset for each label that finds room: from its dot to the middle of its left edge.
   * @param {string[]} texts
   * @param {Point[]} pixels
   * @param {number[]} order The points, in the order in which their labels get a place.
   * @param {Set<number>} urgent The points whose labels may cover dots.
   * @param {Point} room
   */
  place(texts, pixels, order, urgent, [width, height]) {
    const { cell } = MAP_LABEL;
    const across = Math.ceil(width / cell) + 1;
    const [DOT, LABEL] = [1, 2];
    const grid = new Uint8Array(across * (Math.ceil(height / cell) + 1));
    /** @type {(left: number, top: number, right: number, bottom: number) => [number, number][]} */
    const spans = (left, top, right, bottom) => {
      const [from, to] = [left, right].map((x) => Math.round(clamp(x, 0, width) / cell));
      const [first, last] = [top, bottom].map((y) => Math.round(clamp(y, 0, height) / cell));
      return Array.from({ length: last - first + 1 }, (_, row) => [
        (first + row) * across + from,
        (first + row) * across + to + 1,
      ]);
    };
    const inView = order.filter((at) => {
      const [x, y] = pixels[at];
      return x >= 0 && x <= width && y >= 0 && y <= height;
    });
    // In a crowd, labels lie over the dots, and keep apart so that the dots still show.
    const isCrowded = inView.length > MAP_LABEL.fewDots;
    for (const [x, y] of isCrowded ? [] : inView.map((at) => pixels[at])) {
      for (const span of spans(x - 2, y - 2, x + 2, y + 2)) grid.fill(DOT, ...span);
    }
    /** @type {Map<number, Point>} */
    const offsets = new Map();
    for (const at of inView) {
      const [x, y] = pixels[at];
      if (isCrowded && !urgent.has(at) && grid[spans(x, y, x, y)[0][0]]) continue;
      const [long, half] = [this.width(texts[at]), MAP_LABEL.height / 2];
      /** @type {(offset: Point, gap: number) => [number, number][]} */
      const box = ([dx, dy], gap) =>
        spans(x + dx - gap, y + dy - half - gap, x + dx + long + gap, y + dy + half + gap);
      /** @type {(blocking: number) => (offset: Point) => boolean} */
      const isFree = (blocking) => (offset) =>
        x + offset[0] >= 0 &&
        x + offset[0] + long <= width &&
        Math.abs(y + offset[1] - height / 2) <= height / 2 - half &&
        box(offset, 0).every(([from, to]) => {
          for (let next = from; next < to; next++) if (grid[next] >= blocking) return false;
          return true;
        });
      const places = labelPlaces(long).slice(0, isCrowded && !urgent.has(at) ? 1 : undefined);
      const offset = places.find(isFree(DOT)) ?? (urgent.has(at) && places.find(isFree(LABEL)));
      if (!offset) continue;
      offsets.set(at, offset);
      const gap = isCrowded && !urgent.has(at) ? 12 : 1;
      for (const span of box(offset, gap)) grid.fill(LABEL, ...span);
    }
    return offsets;
  }
}

/**
 * Returns the offsets to try for a label that is `long` pixels wide, the best first.
 * @param {number} long
 * @returns {Point[]}
 */
function labelPlaces(long) {
  return [
    [8, 0],
    [-8 - long, 0],
    [-long / 2, -13],
    [-long / 2, 13],
    [5, -11],
    [5, 11],
    [-5 - long, -11],
    [-5 - long, 11],
  ];
}
