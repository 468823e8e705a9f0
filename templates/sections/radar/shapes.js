// Decodes a radar page's vectors, and turns each into its curve. Tests compare the curves with
// those of radar/analysis/smoothing.py.

/** @import { Bands, Arrangement, PackedVectors, RoundedVectors } from "./types.d.ts" */

const BAND_LEVELS = 30;

/**
 * Decodes the rows of floats that `pack_vectors` in radar/packing.py writes.
 * @param {PackedVectors} packed
 * @returns {number[][]}
 */
export function unpackVectors({ size, parts }) {
  const count = parts.length / 2;
  const bits = new Int32Array(count).map((_, at) => (parts[at] << 16) | (parts[count + at] << 8));
  const values = new Float32Array(bits.buffer);
  return Array.from({ length: values.length / size }, (_, row) => [
    ...values.subarray(row * size, (row + 1) * size),
  ]);
}

/**
 * Decodes the rounded, standardised rows that `pack_rounded` writes, into the model's own units.
 * @param {RoundedVectors} packed
 * @param {{mean: number[], spread: number[]}} moments
 */
export function unpackRounded({ steps, codes }, { mean, spread }) {
  return steps.map((step, row) =>
    mean.map((centre, at) => centre + spread[at] * step * codes[row * mean.length + at]),
  );
}

/**
 * Decodes the half-width of one label's band at each position, from what `pack_bands` writes.
 * @param {Bands} bands
 * @param {number} label
 * @param {number} size The number of dimensions.
 */
export function unpackBand({ widest, changes }, label, size) {
  let level = 0;
  return Array.from(changes.subarray(label * size, (label + 1) * size), (change) => {
    level += change;
    return widest[label] * (level / BAND_LEVELS) ** 2;
  });
}

/** Turns vectors into curves, for one layer's order of dimensions and one choice of controls. */
export class Shaper {
  /**
   * @param {Arrangement} arrangement
   * @param {boolean} standardise
   * @param {number} n The smoothing width: how many dimensions on either side are averaged in.
   */
  constructor(arrangement, standardise, n) {
    this.arrangement = arrangement;
    this.standardise = standardise;
    this.n = n;
    const [mean, spread] = unpackVectors(arrangement.moments);
    this.mean = mean;
    this.spread = spread;
    const weights = Array.from({ length: 2 * n + 1 }, (_, at) =>
      Math.exp(-0.5 * ((3 * (at - n)) / (n + 1)) ** 2),
    );
    const total = weights.reduce((sum, weight) => sum + weight);
    this.taps = weights.map((weight) => weight / total);
  }

  /** Returns a vector standardised, or unchanged if the reader has turned standardising off. */
  scaled(/** @type {number[]} */ raw) {
    return this.standardise
      ? raw.map((value, at) => (value - this.mean[at]) / this.spread[at])
      : raw;
  }

  /** Returns a vector as it is drawn: scaled, ordered, signed and smoothed. */
  shape(/** @type {number[]} */ raw) {
    const { order, signs } = this.arrangement;
    const scaled = this.scaled(raw);
    const values = order.map((dimension, at) => scaled[dimension] * signs[at]);
    const lead = values.length * this.n - this.n;
    return values.map((_, at) => {
      let sum = 0;
      for (let tap = 0; tap < this.taps.length; tap++)
        sum += this.taps[tap] * values[(lead + at + tap) % values.length];
      return sum;
    });
  }
}

/**
 * Returns the cosine of two vectors, or 0 if one has no length.
 * @param {number[]} a
 * @param {number[]} b
 */
export function cosine(a, b) {
  /** @type {(x: number[], y: number[]) => number} */
  const dot = (x, y) => x.reduce((sum, value, at) => sum + value * y[at], 0);
  return dot(a, b) / (Math.sqrt(dot(a, a) * dot(b, b)) || 1);
}

/**
 * Returns Spearman's rank correlation.
 * @param {number[]} a
 * @param {number[]} b
 * @returns {number} NaN if either is constant, or there are under three values.
 */
export function spearman(a, b) {
  /** @param {number[]} values */
  const centredRanks = (values) =>
    values.map((value) => values.reduce((sum, other) => sum + Math.sign(value - other), 0));
  const ranks = [a, b].map(centredRanks);
  return a.length > 2 && ranks.every((side) => side.some(Boolean))
    ? cosine(ranks[0], ranks[1])
    : Number.NaN;
}
