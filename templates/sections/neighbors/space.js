// Searches a vector space in the browser. The site holds each space's first words as compressed
// vectors, which neighbors/page_set.py writes.

import { loadData } from "../../shared/data.js";
import { bytesOf } from "../../shared/inflating.js";

/** @import { QuantisedVectors, QueryTerms, SpaceView } from "./types.d.ts" */

/** Vectors restored from their compressed form and scaled to length 1. `norms` has their lengths. */
export class UnitVectors {
  /** @param {QuantisedVectors} packed */
  constructor({ size, floats, codes }) {
    const numbers = new Float32Array(bytesOf(floats).buffer);
    const count = codes.length / size;
    const values = new Float32Array(codes.length);
    for (let row = 0; row < count; row++) {
      const start = row * size;
      let squares = 0;
      for (let at = 0; at < size; at++) {
        const value = numbers[at] + numbers[size + at] * codes[at * count + row];
        values[start + at] = value;
        squares += value * value;
      }
      const length = Math.sqrt(squares) || 1;
      for (let at = 0; at < size; at++) values[start + at] /= length;
    }
    this.size = size;
    this.values = values;
    this.norms = numbers.subarray(2 * size);
  }

  /**
   * Returns the cosine of a row and a unit vector.
   * @param {number} row
   * @param {ArrayLike<number>} direction
   */
  cosine(row, direction) {
    const { size, values } = this;
    let sum = 0;
    for (let at = 0, from = row * size; at < size; at++) sum += values[from + at] * direction[at];
    return sum;
  }
}

/** @type {Map<string, LiveSpace>} */
const liveSpaces = new Map();

/** The words and vectors of one space, as far as the page can search them. */
export class LiveSpace {
  /** Loads a space's vectors, or returns the space if it is already loaded. */
  static async load(/** @type {SpaceView} */ view) {
    const space = liveSpaces.get(view.vectors) ?? new LiveSpace(view, await loadData(view.vectors));
    liveSpaces.set(view.vectors, space);
    return space;
  }

  /**
   * @param {SpaceView} view
   * @param {QuantisedVectors & {words: string[]}} data Words after the first `view.searched` can
   * be typed in a query, but are never found as neighbours.
   */
  constructor(view, data) {
    this.view = view;
    this.words = data.words;
    this.index = new Map(data.words.map((word, row) => [word, row]));
    this.vectors = new UnitVectors(data);
    /** @type {UnitVectors | undefined} */
    this.contextVectors = undefined;
  }

  /** Returns the space's context vectors, or its word vectors if it has none. */
  async context() {
    const path = this.view.context;
    this.contextVectors ??= path ? new UnitVectors(await loadData(path)) : this.vectors;
    return this.contextVectors;
  }

  /** Returns a word's row, or -1. It tries the same spellings as `Space.find` in Python. */
  find(/** @type {string} */ word) {
    const composed = word.normalize("NFC");
    const spellings = [composed, composed.toLowerCase()].flatMap((cased) => [
      cased,
      cased.replaceAll(" ", "_"),
      cased.replaceAll("_", " "),
    ]);
    return this.index.get([word, ...spellings].find((form) => this.index.has(form)) ?? word) ?? -1;
  }

  /** Returns the row of each term's word, or -1. */
  rows(/** @type {QueryTerms} */ terms) {
    return terms.map(([word]) => this.find(word));
  }

  /** Returns a query's unit vector, or null if the space lacks a word or the words cancel out. */
  direction(/** @type {QueryTerms} */ terms) {
    const { size, values } = this.vectors;
    const total = new Float64Array(size);
    for (const [number, row] of this.rows(terms).entries()) {
      if (row < 0) return null;
      for (let at = 0; at < size; at++) total[at] += terms[number][1] * values[row * size + at];
    }
    const length = Math.sqrt(total.reduce((sum, value) => sum + value * value, 0));
    return length > 1e-6 ? total.map((value) => value / length) : null;
  }

  /**
   * Returns the searched words with the highest scores, the highest first.
   * @param {number} count
   * @param {(row: number) => number} score NaN leaves a word out.
   * @param {number} among How many of the first words are searched.
   */
  best(count, score, among = this.view.searched) {
    /** @type {[number, number][]} */
    const best = [];
    let bar = -Infinity;
    for (let row = 0; row < among; row++) {
      const value = score(row);
      if (!(value > bar)) continue;
      const place = best.findIndex(([, other]) => value > other);
      best.splice(place < 0 ? best.length : place, 0, [row, value]);
      if (best.length > count) best.pop();
      if (best.length === count) bar = best[count - 1][1];
    }
    return best.map(([row]) => this.words[row]);
  }

  /**
   * Returns the words nearest to a query, without the query's words.
   * @param {QueryTerms} terms
   * @param {number} count
   * @param {LiveSpace[]} sharedWith A neighbour must also be searchable in all of these spaces.
   */
  nearest(terms, count, sharedWith = []) {
    const direction = this.direction(terms);
    if (!direction) return [];
    const queryRows = new Set(this.rows(terms));
    return this.best(count, (row) =>
      queryRows.has(row) || sharedWith.some((other) => !other.searches(this.words[row]))
        ? Number.NaN
        : this.vectors.cosine(row, direction),
    );
  }

  /** Tells whether a search of this space can find the word. */
  searches(/** @type {string} */ word) {
    return (this.index.get(word) ?? Infinity) < this.view.searched;
  }

  /** Returns up to three words with a similar spelling. */
  suggestions(/** @type {string} */ word) {
    const typed = word.toLowerCase();
    const most = Math.min(3, Math.ceil(typed.length / 3));
    const closeness = (/** @type {number} */ row) => {
      const other = this.words[row].toLowerCase();
      const edits = Math.abs(other.length - typed.length) > most ? Infinity : editsTo(typed, other);
      // Of words that are equally far, one that begins the same is more often the one meant.
      const sameStart = [...typed].findIndex((letter, at) => letter !== other[at]);
      const sameEnd = Number(other.endsWith(typed.slice(-3)));
      return edits > most ? Number.NaN : (sameStart + sameEnd) / 100 - edits;
    };
    return this.best(3, closeness, this.words.length);
  }
}

/**
 * Returns how many letters must be added, removed or replaced to turn one word into the other.
 * @param {string} one
 * @param {string} other
 */
function editsTo(one, other) {
  let costs = Array.from({ length: other.length + 1 }, (_, at) => at);
  for (let row = 0; row < one.length; row++) {
    const next = [row + 1];
    for (let at = 0; at < other.length; at++)
      next.push(
        Math.min(next[at] + 1, costs[at + 1] + 1, costs[at] + Number(one[row] !== other[at])),
      );
    costs = next;
  }
  return costs[other.length];
}
