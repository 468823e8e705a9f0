// The types of a matrix's data, which views/matrix.py writes, and of what is drawn from it.

import type { Tag, Word } from "../../shared/types.d.ts";

export type PackedDistances = {
  largest: number;
  /** How many steps one unit of `changes` is. */
  stride: number;
  /** The cells below the diagonal, row by row, differenced downwards and then from cell to cell. */
  changes: Int16Array;
  /** Each row's place among the stored ones, if they are in another order. */
  places?: number[];
  /** The cells themselves, once they have replaced `changes`. */
  steps?: Int16Array;
  /** Whether these are cosine distances, from which the page must derive signature distances. */
  givesSignatures?: boolean;
  /** The signature distances, once they have been derived. */
  signatures?: PackedDistances;
};
export type Layer = {
  layer: number;
  model?: string;
  /** The use in each row, as a position in the word's uses. */
  order: number[];
  /** The distance at which the layer's own colour range ends. */
  top: number;
  badge: string;
  /** The path of the data file with the `PackedDistances`. */
  distances: string;
  /** For a large matrix: the distances among `size` evenly spaced rows. */
  sketch?: { distances: string; size: number };
  /** If only some uses are shown: their rows among the stored distances. */
  rows?: number[];
};
/** One word in one model. `opening` is the layer that a page shows first. */
export type Study = { key: string; model: string; opening: number; layers: Layer[] };

/** Positions in an order, from `start` up to but not including `end`. */
export type Run = { start: number; end: number };
export type Cell = { row: number; column: number };
export type Block = { left: number; right: number; top: number; bottom: number };
/** The visible square of a matrix, in cells. */
export type Zoom = { left: number; top: number; span: number };
/** A bracket beside some rows. `key` is what a click on its letter reports. */
export type Marker = Run & { letter: string; key: string };

/** All that is needed to draw a matrix. */
export type MatrixScene = {
  title: string;
  /** Further sentences for a downloaded picture, such as which labels are shown. */
  notes?: string[];
  word: Word;
  layer: Layer;
  /** The distance at which the colours end. */
  limit: number;
  bars: Tag[];
  selected: Set<number>;
  zoom: Zoom;
  block?: Block;
  markers?: Marker[];
};
export type CellReader = { at(cell: Cell): number };
export type Shown = { scene: MatrixScene; distances?: CellReader };
export type MatrixHandlers = {
  zoom(zoom: Zoom): void;
  select(instances: number[], block?: Block): void;
  /** Is called when a drag, a tap or the Enter key has completed a selection. */
  finish?(): void;
  marker?(key: string): void;
};
