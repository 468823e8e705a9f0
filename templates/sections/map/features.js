// The two tables of features under the word map. For several words, they show what the words share
// and what sets them apart. For one word, they show its strongest features and why it misfits.

import { loadData } from "../../shared/data.js";
import { byId, element } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";

/** @import { Distances } from "../../views/matrix/data.js" */
/** @import { MapFeature, MapSet, MapWeights } from "./types.d.ts" */

const FEATURES_AT_FIRST = 15;

/**
 * Returns every feature that a selected word has, with its counts and scores.
 * @param {MapWeights} matrix
 * @param {number[]} selected
 * @returns {MapFeature[]}
 */
function selectionFeatures({ names, starts, columns, weights, lengths }, selected) {
  /** @type {Map<number, MapFeature>} */
  const found = new Map();
  const pairs = Math.max(1, (selected.length * (selected.length - 1)) / 2);
  for (const word of selected) {
    for (let at = starts[word]; at < starts[word + 1]; at++) {
      const blank = { inside: 0, outside: 0, weights: [], score: 0, part: 0, lead: 0, sum: 0 };
      const feature = found.get(columns[at]) ?? { name: names[columns[at]], ...blank };
      const unit = weights[at] / lengths[word];
      feature.inside += 1;
      feature.weights.push(weights[at]);
      feature.score += weights[at];
      feature.part += (unit * feature.sum) / pairs;
      feature.sum += unit;
      feature.lead += unit / selected.length;
      found.set(columns[at], feature);
    }
  }
  const isSelected = new Set(selected);
  for (const word of lengths.keys()) {
    if (isSelected.has(word)) continue;
    for (let at = starts[word]; at < starts[word + 1]; at++) {
      const feature = found.get(columns[at]);
      if (!feature) continue;
      feature.outside += 1;
      feature.lead -= weights[at] / lengths[word] / (lengths.length - selected.length);
    }
  }
  return [...found].sort(([a], [b]) => a - b).map(([, feature]) => feature);
}

/**
 * Returns the mean cosine of all pairs of selected words.
 * @param {Distances} distances
 * @param {number[]} selected
 */
function meanCosine(distances, selected) {
  let sum = 0;
  for (const [at, row] of selected.entries()) {
    for (let other = 0; other < at; other++) sum += distances.at({ row, column: selected[other] });
  }
  return 1 - sum / ((selected.length * (selected.length - 1)) / 2);
}

/**
 * Fills a table with the first features, and connects its button for more.
 * @param {string} id
 * @param {string[]} heads
 * @param {MapFeature[]} features
 * @param {(feature: MapFeature) => string[]} cells
 * @param {string} none What to say if there are no features.
 */
function fillFeatureTable(id, heads, features, cells, none) {
  /** @type {(text: string, name: "th" | "td") => HTMLElement} */
  const number = (text, name) => element(name, { className: "number", dir: "auto" }, text);
  const [body, more] = [element("tbody"), byId(`${id}-more`)];
  /** @param {number} count */
  const extend = (count) => {
    for (const feature of features.slice(body.rows.length, body.rows.length + count)) {
      const name = element("th", { scope: "row" }, element("bdi", {}, feature.name));
      body.append(element("tr", {}, name, ...cells(feature).map((text) => number(text, "td"))));
    }
    more.hidden = body.rows.length >= features.length;
    more.textContent = `Show more of ${counted(features.length, "feature")}`;
  };
  more.onclick = () => extend(100);
  extend(FEATURES_AT_FIRST);
  if (!features.length) {
    body.append(element("tr", {}, element("td", { colSpan: heads.length + 1 }, none)));
  }
  const head = [element("th", {}, "Feature"), ...heads.map((text) => number(text, "th"))];
  byId(id).replaceChildren(element("thead", {}, element("tr", {}, ...head)), body);
}

/** Writes a weight with three significant digits, or in full if it is a large count. */
function weightText(/** @type {number} */ value) {
  return value.toLocaleString("en", value < 1000 ? { maximumSignificantDigits: 3 } : {});
}

/**
 * Fills both tables for the selected words, and the sentence above them.
 * @param {MapSet} set
 * @param {Distances} distances
 * @param {number[]} selected
 * @param {Record<string, string>} options
 */
export async function drawFeatures(set, distances, selected, options) {
  /** @type {MapWeights | null} */
  const matrix = set.features && (await loadData(set.features));
  const features = matrix ? selectionFeatures(matrix, selected) : [];
  const count = selected.length;
  const cosine =
    matrix && !matrix.cutTo
      ? features.reduce((sum, { part }) => sum + part, 0)
      : meanCosine(distances, selected);
  byId("features-note").textContent = [
    count > 1 ? `Their ${count > 2 ? "mean " : ""}cosine similarity is ${cosine.toFixed(2)}.` : "",
    matrix ? "" : "These vectors have no named features to list.",
    matrix?.cutTo
      ? `The tables use only each word's ${counted(matrix.cutTo, "strongest feature")}.`
      : "",
  ].join(" ");
  byId("feature-tables").hidden = !matrix;
  byId("sharing").classList.toggle("single", count === 1);
  byId("held").disabled = count === 2;
  if (!matrix) return;
  byId("shared-title").textContent = count > 1 ? "Shared features" : "Strongest features";
  if (count > 1) fillShared(set, features, selected, cosine, options);
  else fillStrongest(set, features);
  if (count > 1 || !fillMisfit(set, matrix, features, selected[0])) fillApart(set, features, count);
}

/** Returns the names of a word's three strongest features, or none for a dense vector. */
export async function strongestFeatures(/** @type {MapSet} */ set, /** @type {number} */ word) {
  const features = set.features ? selectionFeatures(await loadData(set.features), [word]) : [];
  return features
    .sort((a, b) => b.score - a.score)
    .slice(0, 3)
    .map(({ name }) => name);
}

/**
 * Lists one word's features by weight.
 * @param {MapSet} set
 * @param {MapFeature[]} features
 */
function fillStrongest({ words }, features) {
  fillFeatureTable(
    "shared",
    ["Weight", "Other words with it"],
    [...features].sort((a, b) => b.score - a.score),
    ({ score, outside }) => [weightText(score), `${outside} of ${words.length - 1}`],
    "This word has no features.",
  );
}

/**
 * Lists the features that several words share.
 * @param {MapSet} set
 * @param {MapFeature[]} features
 * @param {number[]} selected
 * @param {number} cosine
 * @param {Record<string, string>} options
 */
function fillShared({ words }, features, selected, cosine, options) {
  const [count, isPair] = [selected.length, selected.length === 2];
  const fewest = Math.max(2, { all: count, half: count / 2 }[options.held] ?? 2);
  const rank = options.sort === "share" ? "part" : "score";
  fillFeatureTable(
    "shared",
    [
      ...(isPair ? selected.map((at) => words[at]) : ["Words"]),
      "Total weight",
      "Share of similarity",
    ],
    features.filter(({ inside }) => inside >= fewest).sort((a, b) => b[rank] - a[rank]),
    ({ inside, weights, score, part }) => [
      ...(isPair ? weights.map(weightText) : [`${inside} of ${count}`]),
      weightText(score),
      `${(cosine > 0 ? (100 * part) / cosine : 0).toFixed(1)}%`,
    ],
    `No feature occurs with ${Math.ceil(fewest)} of these words.`,
  );
}

/**
 * Lists the features that weigh more in the selected words than in the rest of the map.
 * @param {MapSet} set
 * @param {MapFeature[]} features
 * @param {number} count How many words are selected.
 */
function fillApart({ words }, features, count) {
  const rest = words.length - count;
  byId("apart-title").textContent = `What sets ${count > 1 ? "them" : "it"} apart`;
  byId("apart-note").textContent =
    "The difference is the feature's mean weight in the selected words minus its mean weight in the other words. Every vector is first scaled to length 1, so the difference is at most 1.";
  fillFeatureTable(
    "apart",
    ["Selected words", "Other words", "Difference"],
    features
      .filter(({ inside, lead }) => rest && inside >= Math.min(2, count) && lead > 1e-9)
      .sort((a, b) => b.lead - a.lead),
    ({ inside, outside, lead }) => [
      `${inside} of ${count}`,
      `${outside} of ${rest.toLocaleString("en")}`,
      lead.toFixed(3),
    ],
    rest ? "No feature weighs more here than elsewhere." : "The map has no other words.",
  );
}

/**
 * Lists the features that make a word more like another class than like the rest of its own.
 * @param {MapSet} set
 * @param {MapWeights} matrix
 * @param {MapFeature[]} features The word's.
 * @param {number} word
 * @returns {boolean} False, with nothing listed, if the word fits its own class best.
 */
function fillMisfit({ words, misfits, groupings }, matrix, features, word) {
  const suggested = misfits.find(([misfit]) => misfit === words[word])?.[1];
  const classes = groupings.find(({ key }) => key === "gold")?.groups ?? [];
  if (suggested === undefined) return false;
  const own = classes.filter(({ members }) => members.includes(word));
  const sides = [classes.filter(({ name }) => name === suggested), own].map((groups) => {
    const members = [...new Set(groups.flatMap((group) => group.members))].filter(
      (at) => at !== word,
    );
    const found = selectionFeatures(matrix, members).map(
      (feature) => /** @type {const} */ ([feature.name, feature]),
    );
    const name = groups.map((group) => `“${group.name}”`).join(" or ");
    return { name, size: members.length, features: new Map(found) };
  });
  /** @param {MapFeature} feature */
  const pull = ({ name, sum }) => {
    const [theirs, ours] = sides.map(
      (side) => (side.features.get(name)?.sum ?? 0) / (side.size || 1),
    );
    return sum * (theirs - ours);
  };
  const [other, given] = sides.map(({ name }) => name);
  byId("apart-title").textContent = `What pulls it towards ${other}`;
  byId("apart-note").textContent =
    `The pull is how much more the feature adds to this word's mean cosine similarity with the class ${other} than with the other words of ${given}.`;
  fillFeatureTable(
    "apart",
    [`Words of ${other}`, `Others of ${given}`, "Pull"],
    features.filter((feature) => pull(feature) > 1e-9).sort((a, b) => pull(b) - pull(a)),
    (feature) => [
      ...sides.map((side) => `${side.features.get(feature.name)?.inside ?? 0} of ${side.size}`),
      pull(feature).toFixed(3),
    ],
    "No single feature favours that class.",
  );
  return true;
}
