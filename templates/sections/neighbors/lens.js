// Lists the words inside the lens, which is the red circle on the plot of concept axes, and draws
// lines from the list to their dots.

import { byId, element, svgElement } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";

/** @import { LensWord } from "./types.d.ts" */

const LENS_ENTRIES = 10;

/**
 * Returns the dot product of two vectors.
 * @param {number[]} one
 * @param {number[]} other
 */
export function dotProduct(one, other) {
  let sum = 0;
  for (let at = 0; at < one.length; at++) sum += one[at] * other[at];
  return sum;
}

/**
 * Groups similar words into at most ten groups, each with its most central word first. It uses
 * k-medoids, started from words that are far apart.
 * @param {LensWord[]} words
 * @returns {LensWord[][]}
 */
function foldSimilar(words) {
  if (words.length <= LENS_ENTRIES) return words.map((word) => [word]);
  let heads = [centralFirst(words)[0]];
  const closest = words.map(() => -Infinity);
  while (heads.length < LENS_ENTRIES) {
    const last = heads[heads.length - 1];
    for (const [at, word] of words.entries()) {
      const toLast = word === last ? Infinity : dotProduct(word.vector, last.vector);
      closest[at] = Math.max(closest[at], toLast);
    }
    heads.push(words[closest.indexOf(Math.min(...closest))]);
  }
  /** @type {LensWord[][]} */
  let groups = [];
  for (let round = 0; round < 3; round++) {
    groups = heads.map((head) => [head]);
    for (const word of words.filter((other) => !heads.includes(other))) {
      const scores = heads.map((head) => dotProduct(word.vector, head.vector));
      groups[scores.indexOf(Math.max(...scores))].push(word);
    }
    groups = groups.map(centralFirst);
    heads = groups.map(([head]) => head);
  }
  return groups;
}

/** Sorts words by their similarity to the sum of their vectors, the most similar first. */
function centralFirst(/** @type {LensWord[]} */ words) {
  const total = words[0].vector.map(() => 0);
  for (const { vector } of words) for (let at = 0; at < total.length; at++) total[at] += vector[at];
  const scored = words.map((word) => ({ word, score: dotProduct(word.vector, total) }));
  return scored.sort((a, b) => b.score - a.score).map(({ word }) => word);
}

/** The list of the words inside the lens. */
export class LensList {
  constructor() {
    /** @type {{line: HTMLElement, group: LensWord[]}[]} */
    this.entries = [];
    /** @type {LensWord[]} */
    this.words = [];
    /** @type {(() => DOMRect) | null} */
    this.plotPlace = null;
    // A toggle event does not bubble, so it is caught on its way down.
    byId("lens-words").addEventListener("toggle", () => this.link(), true);
  }

  /**
   * Lists the words under the lens, with similar ones folded together.
   * @param {LensWord[]} words
   * @param {(() => DOMRect) | null} plotPlace Where the plot starts, if links are wanted.
   */
  show(words, plotPlace) {
    this.plotPlace = plotPlace;
    byId("lens-count").textContent = `${counted(words.length, "word")} in the red circle`;
    // An unchanged list is left in place, so that its open groups stay open.
    if (words.length !== this.words.length || words.some((word, at) => word !== this.words[at])) {
      const groups = foldSimilar(words).sort((a, b) => a[0].top - b[0].top);
      this.entries = groups.map((group) => ({ group, line: element("li", {}, lensEntry(group)) }));
      byId("lens-words").replaceChildren(...this.entries.map(({ line }) => line));
    }
    this.words = words;
    this.link();
  }

  /** Draws a line from each entry of the list to its dots, if the reader has asked for that. */
  link() {
    const [stage, plot] = [byId("stage").getBoundingClientRect(), this.plotPlace?.()];
    const paths = this.entries.flatMap(({ line, group }) => {
      if (!plot) return [];
      const from = line.getBoundingClientRect();
      return group.map(({ left, top }) => {
        const path = svgElement("path");
        const start = [from.left - stage.left, from.top - stage.top + 15];
        const end = [plot.left - stage.left + left, plot.top - stage.top + top];
        path.setAttribute("d", `M${start}L${end}`);
        return path;
      });
    });
    byId("lens-links").replaceChildren(...paths);
  }
}

/** Makes a group's entry, which unfolds if it has several words. */
function lensEntry(/** @type {LensWord[]} */ group) {
  const name = element("bdi", {}, group[0].word);
  if (group.length === 1) return name;
  const members = group.map(({ word }) => element("li", { dir: "auto" }, word));
  const summary = element("summary", {}, name, " ", element("small", {}, `+${group.length - 1}`));
  return element("details", {}, summary, element("ul", {}, ...members));
}
