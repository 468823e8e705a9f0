// The headlines of the neighbors pages, composed for the view on screen. neighbors/wording.py
// composes the same sentences for the view that a page opens with.

import { counted } from "../../shared/numbers.js";

/** @import { BuddyAxis, SpaceView, TypedQuery } from "./types.d.ts" */

const [NAMED, MOST_COMMON_NAMED] = [3, 5];

/** Joins phrases with commas and a final "and". */
export function listed(/** @type {string[]} */ phrases) {
  return [phrases.slice(0, -1).join(", "), ...phrases.slice(-1)].filter(Boolean).join(" and ");
}

/** Lists words, each in quotation marks. */
export function quoted(/** @type {string[]} */ words) {
  return listed(words.map((word) => `“${word}”`));
}

/** Returns a phrase for the words of a space that the browser can search. */
export function searchedWords(/** @type {SpaceView} */ { phrase, searched, total }) {
  const first = searched < total ? `first ${searched.toLocaleString("en")} of the ` : "";
  return `the ${first}${counted(total, "word")} of ${phrase}`;
}

/**
 * Says which words are nearest to a query. Unstable neighbours are not named.
 * @param {string} query
 * @param {SpaceView} space
 * @param {BuddyAxis} row
 */
export function nearestSentence(query, space, { near, distances, unsteady }) {
  const start = `In ${space.phrase},`;
  if (near.length > 1 && (distances.get(near[near.length - 1]) ?? 0) < 1e-6)
    return `${start} “${query}” and all its neighbours have the same vector, so none is nearer than another.`;
  const named = near.filter((word) => !unsteady?.includes(word)).slice(0, NAMED);
  if (!named.length)
    return `${start} there is too little text to tell which words are near “${query}”.`;
  const [noun, verb] = named.some((word, rank) => word !== near[rank])
    ? ["words", "include"]
    : named.length > 1
      ? ["words", "are"]
      : ["word", "is"];
  const doubt = space.is_reliable ? "" : ", but that layer had too little text to be reliable";
  return `${start} the ${noun} nearest to “${query}” ${verb} ${quoted(named)}${doubt}.`;
}

/** Says which words are in each of several spaces' lists of neighbours, or "" for one list. */
export function agreementSentence(/** @type {string[][]} */ lists) {
  if (lists.length < 2) return "";
  const common = lists[0].filter((word) => lists.every((list) => list.includes(word)));
  const spaces = lists.length === 2 ? "both spaces shown" : `all ${lists.length} spaces shown`;
  if (!common.length) return `No word is among the nearest in ${spaces}.`;
  const which = common.length > MOST_COMMON_NAMED ? "" : `: ${quoted(common)}`;
  const verb = common.length > 1 ? "are" : "is";
  return `Of the ${counted(lists[0].length, "nearest word")}, ${common.length} ${verb} the same in ${spaces}${which}.`;
}

/**
 * Says which words occur near the first few given words more often than by chance.
 * @param {string} text The name of the text in which they were counted.
 * @param {[string, string[]][]} collocates Each given word, with at least one word near it.
 */
export function collocatesSentence(text, collocates) {
  const [first, ...rest] = collocates
    .slice(0, NAMED)
    .map(([word, near]) => [`“${word}”`, quoted(near.slice(0, NAMED))]);
  const pairs = rest.map((pair) => pair.join(" near ")).join(", and for ");
  const more = pairs ? ` The same is true for ${pairs}.` : "";
  return `In ${text}, ${first.join(" occurs near ")} more often than by chance.${more}`;
}

/**
 * Says which context words best tell `words` apart in a space, or best fit a single word.
 * @param {string[]} words
 * @param {SpaceView} space
 * @param {string[]} columns
 */
export function contextsSentence(words, space, columns) {
  if (!columns.length) return "";
  const [several, single] = space.context
    ? ["estimated co-occurrence with", "is estimated to co-occur most with"]
    : ["similarity to", "is most similar to"];
  const link = words.length > 1 ? `differ most in their ${several}` : single;
  return `In ${space.phrase}, ${quoted(words)} ${link} ${quoted(columns.slice(0, NAMED))}.`;
}

/** Returns the words at the high and the low end of an axis, if it is a difference of two words. */
export function endsOf(/** @type {TypedQuery} */ { terms }) {
  const isDifference = terms.map(([, weight]) => weight).join() === "1,-1";
  return isDifference ? terms.map(([word]) => word) : undefined;
}

/**
 * Says which words lie at the two ends of a concept axis.
 * @param {TypedQuery} axis
 * @param {SpaceView} space
 * @param {string[]} ranked At least two words, from the highest on the axis to the lowest.
 */
export function extremesSentence(axis, space, ranked) {
  const count = Math.min(NAMED, Math.floor(ranked.length / 2));
  const [high, low] = [ranked.slice(0, count), ranked.slice(-count).reverse()].map(quoted);
  const [ends, lie] = [endsOf(axis), count > 1 ? "lie" : "lies"];
  const claim = ends
    ? `${high} ${lie} furthest towards “${ends[0]}”, and ${low} furthest towards “${ends[1]}”`
    : `${high} ${lie} highest on the axis “${axis.text}”, and ${low} lowest`;
  const doubt = space.is_reliable ? "" : " That layer had too little text to be reliable.";
  return `Of these ${counted(ranked.length, "word")} in ${space.phrase}, ${claim}.${doubt}`;
}

/**
 * Says what the plot shows while its axes are the examples that nobody chose.
 * @param {{query: TypedQuery, space: {view: SpaceView}}[]} axes The horizontal and the vertical.
 * @param {number} words
 */
export function exampleSentence(axes, words) {
  const [across, up] = axes.map(({ query, space }) => {
    const [high, low] = endsOf(query) ?? [];
    return { ends: `between “${low}” and “${high}”`, place: space.view.phrase };
  });
  const second = across.ends === up.ends ? "" : `${up.ends} `;
  return `This is an example, not a finding. It shows where ${counted(words, "word")} lie ${across.ends} in ${across.place} (from left to right), and ${second}in ${up.place} (from bottom to top).`;
}
