// The shapes of the neighbors section's data.

/** `vectors` and `context` are data files. Quartiles are by the size of a neighbourhood. */
export type SpaceView = {
  name: string;
  total: number;
  searched: number;
  vectors: string;
  context: string | null;
  quartiles: { all: number[][]; searched: number[][] };
};
/** The fields of `Quantised` in neighbors/analysis/quantise.py, with the floats in base 64. */
export type QuantisedVectors = { size: number; floats: string; codes: Int16Array };
/** Words, and the weights of their unit vectors. */
export type QueryTerms = [string, number][];
export type TypedQuery = { text: string; terms: QueryTerms };
export type QueryToken = { kind: string; text: string };

/** `QueryAnswer` in neighbors/results/neighbourhoods.py. */
export type ExactAnswer = {
  words: string[];
  spaces: ({ near: number[]; distances: (number | null)[]; holds: boolean[] | null } | null)[];
};
export type BuddyAxis = {
  title: string;
  near: string[];
  distances: Map<string, number | null>;
  quartiles?: number[];
  /** The neighbours that do not hold under resampling. */
  unsteady?: string[];
};
export type BuddyView = {
  spec: object;
  quartiles: string[];
  densities: string[];
  pitch: number;
  room: number;
  gap: number;
};

/** `Company` in spaces/company.py. */
export type Company = { words: string[]; companions: [number, number, number][][] };

/** `left` and `top` are pixels in the plot. */
export type LensWord = { word: string; vector: number[]; left: number; top: number };
