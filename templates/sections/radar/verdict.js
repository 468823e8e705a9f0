// The headline of a model's radar page, for the smoothing and other settings on screen.
// radar/analysis/pair_verdict.py and radar/wording.py do the same for the view that it opens with.

import { spearman } from "./shapes.js";

/** @import { PairRow } from "./types.d.ts" */

// A result that merely equals a chance limit must not pass because of rounding.
const ROUNDING = 1e-9;

/** Writes a correlation with two decimals and a true minus sign. */
export function writtenCorrelation(/** @type {number} */ value) {
  return value
    .toFixed(2)
    .replace(/^-(?=0\.00)/, "")
    .replace("-", "−");
}

/** Returns the rank correlation of the pairs' cosines before and after smoothing, or NaN. */
export function rankAgreement(/** @type {PairRow[]} */ rows) {
  return spearman(
    rows.map(({ before }) => before),
    rows.map(({ after }) => after),
  );
}

/** Returns how often a close pair has more similar shapes than a distant pair, or NaN. */
function separationOf(/** @type {PairRow[]} */ rows) {
  const [close, distant] = ["close", "distant"].map((wanted) =>
    rows.filter(({ kind }) => kind === wanted),
  );
  const leads = close.flatMap((one) => distant.map((other) => Math.sign(one.after - other.after)));
  return (leads.reduce((sum, lead) => sum + lead, 0) / leads.length + 1) / 2;
}

/**
 * Says whether similar shapes mean similar meanings, and then whether they mean similar vectors.
 * @param {PairRow[]} rows
 * @param {{spearman: number, separation: number}} limits What a result must exceed to beat chance.
 * @param {string} place The layer and the model.
 * @param {number} smoothing
 */
export function pairSentences(rows, limits, place, smoothing) {
  const [rho, separation] = [rankAgreement(rows), separationOf(rows)];
  const rounded = Number(rho.toFixed(2));
  const strength = rounded >= 0.9 ? "good" : rounded >= 0.6 ? "fair" : "poor";
  const claim =
    rho > limits.spearman + ROUNDING
      ? `the shapes are a ${strength} guide to how similar the unsmoothed vectors are`
      : "we cannot tell whether similar shapes mean similar vectors";
  const vectors = Number.isNaN(rho)
    ? "there are too few word pairs to tell whether similar shapes mean similar vectors"
    : `${claim} (rank correlation ${writtenCorrelation(rho)} over ${rows.length.toLocaleString("en")} word pairs)`;
  const start = `In the radar charts of ${place},`;
  if (Number.isNaN(separation))
    return [`${start} ${vectors}.`, `The smoothing width is ${smoothing}.`];
  let meaning = "words that are close in meaning tend to have similar shapes";
  if (separation <= limits.separation + ROUNDING)
    meaning = "we cannot tell whether words that are close in meaning have similar shapes";
  else if (separation < 0.7) meaning = "similar shapes are only a weak sign of similar meanings";
  return [
    `${start} ${meaning}.`,
    `With a smoothing width of ${smoothing}, two words with close meanings look more alike than two with distant meanings ${Math.round(100 * separation)}% of the time, where chance would give 50%.`,
    `${vectors[0].toUpperCase()}${vectors.slice(1)}.`,
  ];
}
