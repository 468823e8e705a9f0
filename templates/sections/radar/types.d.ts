// The types of the data that the radar pages load. radar/packing.py writes the compact ones.

/** Rows of float32. `parts` has the upper two bytes of every number, and then every third byte. */
export type PackedVectors = { size: number; parts: Int16Array };
/** Standardised vectors. A value is its code times the step of its row. */
export type RoundedVectors = { steps: number[]; codes: Int16Array };
/**
 * The half-widths of each label's band. A width is `widest * (level / 30) ** 2`, and `changes`
 * holds the difference between each level and the level before it.
 */
export type Bands = { widest: number[]; changes: Int16Array };
/**
 * The dimension and the sign at each position round the circle. `moments` has two rows: each
 * dimension's mean, and its standard deviation.
 */
export type Arrangement = { order: number[]; signs: number[]; moments: PackedVectors };
/**
 * One curve of a radar chart. `raw` is its vector, and `spread` the half-widths of its band, which
 * are already smoothed. A ghost is an earlier step, which is drawn thin and grey.
 */
export type Series = {
  name: string;
  colour: string;
  raw: number[];
  spread?: number[];
  ghost?: boolean;
};
/** A word pair's cosine similarity before and after smoothing. `kind` is "close" or "distant". */
export type PairRow = { pair: string; kind: string; before: number; after: number };
