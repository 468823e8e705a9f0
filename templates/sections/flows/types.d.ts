// The shapes of the data that sections/flows/pages.py writes for the flows page. Arrays of numbers
// have an entry for each use, unless their comment says otherwise.

import type { Word } from "../../shared/types.d.ts";

/** The feature that a cluster's uses share. `source` is its kind, such as "word form". */
export type ClusterName = { source: string; text: string; certainty: number };
/** Each use's cluster, where 0 is the largest, and each cluster's name. */
export type Clusters = { labels: number[]; names: (ClusterName | null)[] };
/** What one layer's original vectors show, before any projection. */
export type FullLayer = {
  layer: number;
  /** The clusters that the test for gaps finds. */
  clusters: Clusters;
  /** False if there are too few different vectors for that test. */
  tested: boolean;
  /** The silhouette clustering, on which the false positive and negative rates are defined. */
  cut: number[];
  neighbours: number[][];
  /** The orders that the rows of a distance matrix can have. */
  orders: Record<string, number[]>;
  /** The cosine distance at which a matrix reaches its palest colour. */
  top: number;
  /** The file of the cosine distances. */
  distances: string;
};
/** One layer as one method draws it. */
export type Projection = {
  x: number[];
  y: number[];
  /** For each cluster, how far it moves up when the clusters are pulled apart. */
  lifts: number[];
  /** The silhouette clustering of the dots. */
  clusters: Clusters;
  /** The visibly separate group in which each use is drawn, or -1 for a stray dot. */
  islands: number[];
  quality: Record<string, number[]>;
  /** The edges of the dots' minimum spanning tree, the shortest first. */
  tree: [number, number][];
  /** `artefacts` are the islands that the test for gaps does not find in the vectors. */
  fidelity: { grade: string; reason: string; artefacts: number[] };
};
export type Measure = { key: string; title: string; meaning: string; higher_is_better: boolean };
export type Method = { key: string; title: string; layers: Projection[] };
export type FlowStudy = {
  word: Word;
  model: string;
  standardised: boolean;
  layers: FullLayer[];
  measures: Measure[];
  clusterColours: string[];
  distanceColours: string[];
};
/** An SVG path in a panel's pixels. */
export type Shape = {
  path: string;
  fill?: string;
  stroke?: string;
  width?: number;
  dash?: number[];
  opacity: number;
};
/** What a panel reports to the page. A use of -1 means none. */
export type PanelHandlers = {
  /** Returns the content of the readout. */
  describe(use: number): Node[];
  trace(use: number): void;
  choose(use: number, isTap?: boolean): void;
  select(uses: number[]): void;
};
