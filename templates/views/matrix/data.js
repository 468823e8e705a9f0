// Reads a matrix's compressed distances, paints them, and computes its runs, brackets and zoom.

import { element } from "../../shared/elements.js";
import { clamp } from "../../shared/numbers.js";

/** @import { Word } from "../../shared/types.d.ts" */
/** @import { Block, Cell, Marker, PackedDistances, Run, Zoom } from "./types.d.ts" */

export const DISTANCE_STEPS = 4095;
// A screen shows fewer pixels of a matrix than this. Painting all 25 million cells of the largest
// matrix would take seconds.
const MOST_PIXELS = 1250;

/** The distances between uses, as `pack_distances` in views/packing.py has compressed them. */
export class Distances {
  /**
   * @param {PackedDistances} packed
   * @param {number[]} [rows] The stored rows and columns to keep, if not all.
   */
  constructor(packed, rows) {
    const { largest, places } = packed;
    this.largest = largest;
    this.steps = stepsOf(packed);
    this.rows = rows && places ? rows.map((row) => places[row]) : (rows ?? places);
  }

  /**
   * Returns a cell's distance as it is stored, from 0 to `DISTANCE_STEPS`.
   * @param {number} row
   * @param {number} column
   */
  step(row, column) {
    if (row === column) return 0;
    const first = this.rows ? this.rows[row] : row;
    const second = this.rows ? this.rows[column] : column;
    const later = Math.max(first, second);
    return this.steps[(later * (later - 1)) / 2 + Math.min(first, second)];
  }

  /** Returns the distance that a stored step stands for. */
  distanceOf(/** @type {number} */ step) {
    return this.largest * (step / DISTANCE_STEPS) ** 2;
  }

  /**
   * Returns a cell's distance.
   * @param {Cell} cell
   */
  at({ row, column }) {
    return this.distanceOf(this.step(row, column));
  }

  /**
   * Returns a square of the matrix as a data URL: a pixel for each cell, or for a sample of them.
   * @param {Block} block
   * @param {string[]} colours Evenly spaced from 0 to `limit`.
   * @param {number} limit
   */
  picture({ left, right, top }, colours, limit) {
    const shades = new Uint8ClampedArray(4 * (DISTANCE_STEPS + 1));
    for (let step = 0; step <= DISTANCE_STEPS; step++) {
      shades.set([...blend(colours, this.distanceOf(step) / limit), 255], 4 * step);
    }
    const pixels = Math.min(right - left, MOST_PIXELS);
    const cells = Array.from({ length: pixels }, (_, at) =>
      Math.floor(((at + 0.5) * (right - left)) / pixels),
    );
    /** @type {(row: number, column: number) => number} */
    const shadeAt = (row, column) => this.step(top + cells[row], left + cells[column]);
    return squarePicture(pixels, shades, shadeAt, left === top);
  }
}

/** Returns the cells below the diagonal, row by row. The first call undoes the differencing. */
function stepsOf(/** @type {PackedDistances} */ packed) {
  if (!packed.steps) {
    const cells = packed.changes;
    for (let row = 1, at = 0, downwards = 0; at < cells.length; row++) {
      for (let column = 0; column < row; column++, at++) {
        downwards += cells[at] * packed.stride;
        cells[at] = downwards + (column < row - 1 ? cells[at - row + 1] : 0);
      }
    }
    packed.steps = cells;
  }
  return packed.steps;
}

/**
 * Returns the cells to paint: all of a small matrix, and of a large one those that are in view.
 * @param {Zoom} zoom
 * @param {number} size
 * @returns {Block}
 */
export function paintedBlock(zoom, size) {
  const side = size <= MOST_PIXELS ? size : Math.min(size, Math.ceil(zoom.span) + 1);
  const [left, top] = [zoom.left, zoom.top].map((at) => Math.min(Math.floor(at), size - side));
  return { left, right: left + side, top, bottom: top + side };
}

/**
 * Paints a matrix, with one pixel for each cell.
 * @param {number} size
 * @param {Uint8ClampedArray} shades Red, green, blue and alpha for each shade.
 * @param {(row: number, column: number) => number} shadeAt
 * @returns {string} A data URL.
 */
export function squarePicture(size, shades, shadeAt, isSymmetric = true) {
  const image = new ImageData(size, size);
  const [pixels, palette] = [image.data, shades].map((bytes) => new Uint32Array(bytes.buffer));
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < (isSymmetric ? row + 1 : size); column++) {
      pixels[row * size + column] = palette[shadeAt(row, column)];
      if (isSymmetric) pixels[column * size + row] = pixels[row * size + column];
    }
  }
  const canvas = element("canvas", { width: size, height: size });
  canvas.getContext("2d", { willReadFrequently: true })?.putImageData(image, 0, 0);
  return canvas.toDataURL();
}

/**
 * Returns the colour that lies `share` of the way along a scale.
 * @param {string[]} colours As #rrggbb.
 * @param {number} share
 * @returns {number[]} Red, green and blue.
 */
export function blend(colours, share) {
  const position = clamp(share, 0, 1) * (colours.length - 1);
  const lower = Math.min(Math.floor(position), colours.length - 2);
  return [1, 3, 5].map((at) => {
    const [from, to] = [lower, lower + 1].map((i) =>
      Number.parseInt(colours[i].slice(at, at + 2), 16),
    );
    return from + (to - from) * (position - lower);
  });
}

/**
 * Returns the stretches of an order over which `valueAt` stays the same.
 * @template Value
 * @param {number[]} order
 * @param {(instance: number) => Value} valueAt
 * @returns {(Run & {value: Value})[]}
 */
export function runsOf(order, valueAt) {
  /** @type {(Run & {value: Value})[]} */
  const runs = [];
  order.forEach((instance, position) => {
    const value = valueAt(instance);
    const last = runs.at(-1);
    if (last && last.value === value) last.end += 1;
    else runs.push({ start: position, end: position + 1, value });
  });
  return runs;
}

/**
 * Returns the stretches of an order that are selected.
 * @param {number[]} order
 * @param {Set<number>} selected
 */
export function selectedRuns(order, selected) {
  return runsOf(order, (instance) => selected.has(instance)).filter((run) => run.value);
}

/**
 * Returns a bracket for each run of the members, with the letter at the longest.
 * @param {number[]} order
 * @param {number[]} members
 * @param {string} letter
 * @param {string} key What a click on the letter reports.
 * @returns {Marker[]}
 */
export function markersFor(order, members, letter, key) {
  return selectedRuns(order, new Set(members))
    .sort((a, b) => b.end - b.start - (a.end - a.start))
    .map(({ start, end }, at) => ({ start, end, letter: at ? "" : letter, key }));
}

/** Returns the tags that the config draws as bars, innermost first. */
export function usualBars(/** @type {Word} */ word) {
  return word.tags.filter((tag) => tag.bar !== null).sort((a, b) => Number(a.bar) - Number(b.bar));
}

/**
 * Returns the nearest zoom that stays inside a matrix of `size` rows.
 * @param {Partial<Zoom>} zoom
 * @param {number} size
 * @returns {Zoom}
 */
export function fitZoom({ left, top, span }, size) {
  const fitted = clamp(span || size, Math.min(4, size), size);
  const inside = (start = 0) => clamp(start || 0, 0, size - fitted);
  return { left: inside(left), top: inside(top), span: fitted };
}

/**
 * Returns a zoom that shows a block with some room around it.
 * @param {Block} block
 * @param {number} size
 */
export function zoomAround({ left, right, top, bottom }, size) {
  const span = Math.max(12, Math.round(1.3 * Math.max(right - left, bottom - top)));
  return fitZoom({ left: (left + right - span) / 2, top: (top + bottom - span) / 2, span }, size);
}

/** Writes a distance to three decimals, or a tiny one to two significant digits. */
export function formatDistance(/** @type {number} */ distance) {
  return distance > 0 && distance < 0.01 ? distance.toPrecision(2) : distance.toFixed(3);
}
