// The types of the data that the pages of the neighbors section load.

/** A space before its vectors are loaded. `SpaceView` in neighbors/page_set.py explains the fields. */
export type SpaceView = {
  name: string;
  phrase: string;
  is_reliable: boolean;
  total: number;
  searched: number;
  vectors: string;
  context: string | null;
  quartiles: { all: number[][]; searched: number[][] };
};
/** The fields of `Quantised` in neighbors/analysis/quantise.py, with the floats in base 64. */
export type QuantisedVectors = { size: number; floats: string; codes: Int16Array };
/** A query's words, each with the weight by which its unit vector is multiplied. */
export type QueryTerms = [string, number][];
export type TypedQuery = { text: string; terms: QueryTerms };
export type QueryToken = { kind: string; text: string };

/** The nearest words to one query in every space: `QueryAnswer` in neighbors/results/neighbourhoods.py. */
export type ExactAnswer = {
  words: string[];
  spaces: ({ near: number[]; distances: (number | null)[]; holds: boolean[] | null } | null)[];
};
/** One row of a buddy plot. `names` say what it shows, such as a query and a space. */
export type BuddyAxis = {
  names: string[];
  near: string[];
  distances: Map<string, number | null>;
  quartiles?: number[];
  /** The neighbours that are not near in both halves of the text. */
  unsteady?: string[];
};
/** The empty buddy plot, with its phrases and sizes, from neighbors/charts/buddies.py. */
export type BuddyView = {
  key: Record<string, string>;
  ramp: string[];
  spec: object;
  quartiles: string[];
  densities: string[];
  pitch: number;
  room: number;
  gap: number;
};

/** For each word, the words that occur near it: `Collocates` in spaces/collocates.py. */
export type Collocates = { words: string[]; companions: [number, number, number][][] };

/** A word on the concept axes. `left` and `top` are its dot's place in the plot, in pixels. */
export type LensWord = { word: string; vector: number[]; left: number; top: number };
