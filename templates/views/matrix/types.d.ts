// The shapes of a matrix's data and of its view.

import type { Tag, Word } from "../../shared/types.d.ts";

export type PackedDistances = {
  largest: number;
  /** For each cell below the diagonal: its rise over the one above, less that of the cell before. */
  changes: Int16Array;
  /** Each row's place among the stored ones, if they are in another order. */
  places?: number[];
  /** The cells themselves, once they have replaced `changes`. */
  steps?: Int16Array;
  /** Whether these are cosine distances, of which a matrix shows the signature distances. */
  givesSignatures?: boolean;
  /** Those, once they have been derived. */
  signatures?: PackedDistances;
};
export type Layer = {
  layer: number;
  order: number[];
  top: number;
  optimal: boolean;
  badge: string;
  distances: string;
  /** For a large matrix: the distances among `size` evenly spaced rows. */
  sketch?: { distances: string; size: number };
  /** If only some uses are shown: their rows among the stored distances. */
  rows?: number[];
};
export type Study = { key: string; model: string; opening: number; layers: Layer[] };

/** Positions in an order, from `start` up to but not including `end`. */
export type Run = { start: number; end: number };
export type Cell = { row: number; column: number };
export type Block = { left: number; right: number; top: number; bottom: number };
/** The visible square of a matrix, in cells. */
export type Zoom = { left: number; top: number; span: number };
export type Marker = Run & { letter: string; key: string };

export type MatrixScene = {
  title: string;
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
  marker?(key: string): void;
};
