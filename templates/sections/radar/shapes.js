// From a vector to its shape on the circle. radar/analysis/smoothing.py is the reference.

/** @import { Band, Layout, PackedVectors } from "./types.d.ts" */

/**
 * Reads what `pack_vectors` in views/pictures.py writes.
 * @param {PackedVectors} packed
 * @returns {number[][]}
 */
export function unpackVectors({ size, bytes, base64 }) {
  const data = new DataView(Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0)).buffer);
  /** @param {number} bits */
  const half = (bits) => {
    const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
    return (
      (bits >> 15 ? -1 : 1) *
      (exponent ? 2 ** (exponent - 15) * (1 + fraction) : 2 ** -14 * fraction)
    );
  };
  /** @param {number} at */
  const read = (at) =>
    bytes === 4 ? data.getFloat32(4 * at, true) : half(data.getUint16(2 * at, true));
  return Array.from({ length: data.byteLength / bytes / size }, (_, row) =>
    Array.from({ length: size }, (_, at) => read(row * size + at)),
  );
}

/**
 * Reads what `pack_band` in radar/bands.py writes.
 * @param {Band} band
 * @param {number} size The number of dimensions.
 */
export function unpackBand({ step, widest, base64 }, size) {
  const known = Array.from(atob(base64), (byte) => widest * (byte.charCodeAt(0) / 255) ** 2);
  return Array.from({ length: size }, (_, at) => {
    const before = Math.floor(at / step);
    const share = (at % step) / Math.min(step, size - before * step);
    return (1 - share) * known[before] + share * known[(before + 1) % known.length];
  });
}

export class Shaper {
  /**
   * @param {Layout} layout
   * @param {boolean} standardise
   * @param {number} n The filter has 2n + 1 taps.
   */
  constructor(layout, standardise, n) {
    this.layout = layout;
    this.standardise = standardise;
    this.n = n;
    const [mean, spread] = unpackVectors(layout.moments);
    this.mean = mean;
    this.spread = spread;
    const weights = Array.from({ length: 2 * n + 1 }, (_, at) =>
      Math.exp(-0.5 * ((3 * (at - n)) / (n + 1)) ** 2),
    );
    const total = weights.reduce((sum, weight) => sum + weight);
    this.taps = weights.map((weight) => weight / total);
  }

  /** Returns a vector, standardised if that is asked for. */
  scaled(/** @type {number[]} */ raw) {
    return this.standardise
      ? raw.map((value, at) => (value - this.mean[at]) / this.spread[at])
      : raw;
  }

  /** Returns a vector as it is drawn: scaled, ordered, signed and smoothed. */
  shape(/** @type {number[]} */ raw) {
    const { order, signs } = this.layout;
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
