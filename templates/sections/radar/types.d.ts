// The shapes of the radar section's data.

/** Rows of floats with `bytes` bytes each, in base 64. */
export type PackedVectors = { size: number; bytes: number; base64: string };
/** Every `step`-th width as a byte: the root of its share of the widest, in 255ths. */
export type Band = { step: number; widest: number; base64: string };
/** `moments` holds each dimension's mean, then its standard deviation. */
export type Layout = { order: number[]; signs: number[]; moments: PackedVectors };
/** A ghost is drawn thin, and is not in the key. `spread` is already smoothed. */
export type Series = {
  name: string;
  colour: string;
  raw: number[];
  spread?: number[];
  ghost?: boolean;
};
