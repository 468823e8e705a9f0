// The shapes of the radar section's data.

/** Rows of `size` floats, in base 64. */
export type PackedVectors = { size: number; base64: string };
/** Standardised rows, each as whole multiples of its own step. */
export type RoundedVectors = { steps: number[]; codes: Int16Array };
/**
 * The widths of each label's band, each as the root of its share of the widest, in 127ths.
 * `changes` has by how much each differs from the one before it.
 */
export type Bands = { widest: number[]; changes: Int16Array };
/** `moments` holds each dimension's mean, then its standard deviation. */
export type Arrangement = { order: number[]; signs: number[]; moments: PackedVectors };
/** A ghost is drawn thin, and is not in the key. `spread` is already smoothed. */
export type Series = {
  name: string;
  colour: string;
  raw: number[];
  spread?: number[];
  ghost?: boolean;
};
