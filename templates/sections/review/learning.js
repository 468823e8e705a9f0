// Predicts, from an annotator's answers so far, which of the remaining cards are errors. It is the
// logistic regression of analysis/reranking.py, with the same constants, and order.js sorts by it.

/** @import { Suspect } from "./types.d.ts" */

const VARIANCES = { label: 0.1, suggestion: 0.1, pair: 0.3, word: 0.3, vector: 0.5, both: 2 };
const ODDS_FOR_A_POINT = 0.3;
const TOLERANCE = 1e-4;
const MOST_SWEEPS = 100;

/** Returns the log odds of an error before any answer, from a card's rank (from 0) and score. */
export function priorOdds(/** @type {number} */ place, /** @type {number} */ score) {
  return 3.5 - 0.8 * Math.log(place + 30) + ODDS_FOR_A_POINT * Math.min(score, 0);
}

/**
 * A logistic regression over the features of suspect labels, which is refitted after each answer.
 */
export class Learner {
  /** @param {Suspect[]} suspects */
  constructor(suspects) {
    /** @type {Map<string, number>} */
    const starts = new Map();
    this.width = 0;
    /**
     * For each suspect and feature: the index of its first weight, the prior variance, and its
     * values.
     */
    this.rows = suspects.map(({ word, label, suggested, sketch }) => {
      const digits = [...sketch].map((digit) => Number.parseInt(digit, 16) - 7.5);
      const length = Math.hypot(...digits);
      const [vector, one] = [
        Float64Array.from(digits, (digit) => digit / length),
        Float64Array.of(1),
      ];
      /** @type {[keyof VARIANCES, Float64Array, ...string[]][]} */
      const traits = [
        ["label", one, label],
        ["suggestion", one, suggested],
        ["pair", one, label, suggested],
        ["word", one, word, label],
        ["vector", vector],
        ["both", vector, label],
      ];
      return traits
        .filter(([, values]) => values.length)
        .map(([kind, values, ...names]) => {
          const key = JSON.stringify([kind, ...names]);
          const start = starts.get(key) ?? this.width;
          if (start === this.width) this.width += values.length;
          starts.set(key, start);
          return { start, variance: VARIANCES[kind], values };
        });
    });
  }

  /** Returns what some weights add to a suspect's log odds. */
  shift(/** @type {number} */ at, /** @type {Float64Array} */ weights) {
    let sum = 0;
    for (const { start, values } of this.rows[at]) {
      for (let k = 0; k < values.length; k++) sum += weights[start + k] * values[k];
    }
    return sum;
  }

  /**
   * Fits the answers by dual coordinate ascent, and returns what to add to each suspect's log odds.
   * @param {number[]} priors
   * @param {[number, number][]} answers A suspect's position, and 1 for an error or 0 for none.
   */
  shifts(priors, answers) {
    const [weights, duals] = [new Float64Array(this.width), new Float64Array(answers.length)];
    for (let [sweep, largest] = [0, 1]; largest > TOLERANCE && sweep < MOST_SWEEPS; sweep++) {
      largest = 0;
      for (const [number, [at, error]] of answers.entries()) {
        const chance = 1 / (1 + Math.exp(-priors[at] - this.shift(at, weights)));
        const spread = this.rows[at].reduce((sum, trait) => sum + trait.variance, 0);
        const step = (error - chance - duals[number]) / (1 + spread / 4);
        duals[number] += step;
        largest = Math.max(largest, Math.abs(step));
        for (const { start, variance, values } of this.rows[at]) {
          for (let k = 0; k < values.length; k++) weights[start + k] += step * variance * values[k];
        }
      }
    }
    return priors.map((_, at) => this.shift(at, weights));
  }
}
