// The shapes of the flows section's data.

export type ClusterName = { source: string; text: string; certainty: number };
/** Clusters are numbered from the largest. */
export type Clusters = { labels: number[]; names: (ClusterName | null)[] };
export type FullLayer = {
  layer: number;
  /** Those that the test supports. */
  clusters: Clusters;
  tested: boolean;
  /** The best cut by silhouette, against which FPR and FNR are counted. */
  cut: number[];
  neighbours: number[][];
  orders: Record<string, number[]>;
  top: number;
  distances: string;
};
export type Projection = {
  x: number[];
  y: number[];
  /** What stretching adds to y, for each cluster. */
  lifts: number[];
  clusters: Clusters;
  /** What visible gaps part, with -1 for strays. */
  islands: number[];
  quality: Record<string, number[]>;
  /** The edges of the minimum spanning tree, shortest first. */
  tree: [number, number][];
  fidelity: { grade: string; score: number; cut_off: number; artefacts: number[] };
};
export type Measure = { key: string; title: string; meaning: string; higher_is_better: boolean };
export type Method = { key: string; title: string; layers: Projection[] };
export type Shape = {
  path: string;
  fill?: string;
  stroke?: string;
  width?: number;
  dash?: number[];
  opacity: number;
};
export type PanelHandlers = {
  hover(instance: number, anchor?: DOMRect): void;
  choose(instance: number): void;
  select(instances: number[]): void;
};
