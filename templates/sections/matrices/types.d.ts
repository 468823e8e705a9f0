// The data that sections/matrices/pages.py writes for a page.

import type { Layer, Study } from "../../views/matrix/types.d.ts";

/**
 * Neighbouring uses of one label that lie among uses of another. `tag` is a position in the word's
 * tags, `label` and `surroundings` are positions in that tag's labels, and `members` are uses.
 */
export type Anomaly = {
  layer: number;
  letter: string;
  tag: number;
  members: number[];
  label: number;
  surroundings: number;
};

/** `shares` has, by layer, the percentage of neighbouring pairs with the same main label. */
export type MatricesStudy = Study & { shares: Record<string, string> };
/** One of the matrices on screen. */
export type Pane = { study: MatricesStudy; layer: Layer };

export type PageData = {
  /** The position of the page's own model among the word's studies. */
  own: number;
  /** The distance at which the P.STAR paper's colours end. */
  paperRange: number;
  /** The colour that rare labels share. */
  grey: string;
  /** By layer, the part of the headline that is about that layer. */
  headlines: Record<string, string>;
  /** Each authors' note as its layer (null for all), its uses and its letter. */
  notes: [number | null, number[], string][];
  anomalies: Anomaly[];
};
