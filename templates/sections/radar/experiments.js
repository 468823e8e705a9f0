// Shows how context changes a vector, one word at a time. The three kinds of experiment are those
// of Bendi-Ouis and Hinaut: a word in a growing context, a growing sentence, and its next word.

import { element } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { cosine } from "./shapes.js";

/** @import { Shaper } from "./shapes.js" */

/**
 * Returns the curves, the marked sentence, a note and a title for one step of an experiment.
 * @param {string} kind "context", "sentence" or "next".
 * @param {number} wanted The step, counted from 1. A step that does not exist gives the last.
 * @param {{tokens: string[], target: number, context: [number, number][], isCausal: boolean}} sentence
 * @param {Record<string, number[][]>} vectors
 * @param {string[]} colours
 * @param {Shaper} shaper
 */
export function experimentStep(kind, wanted, sentence, vectors, colours, shaper) {
  const { tokens, target, context, isCausal } = sentence;
  const path = kind === "context" ? vectors.context : vectors.prefixes;
  const steps = kind === "next" ? Math.max(1, path.length - 1) : path.length;
  const step = wanted >= 1 && wanted <= steps ? Math.floor(wanted) : steps;
  const at = kind === "next" ? Math.min(step, path.length - 1) : step - 1;
  const [from, to] = kind === "context" ? context[at] : [0, at + 1];
  const marked = kind === "context" ? target : at;
  const text = tokens.flatMap((token, position) => {
    const className = position < from || position >= to ? "unseen" : "";
    return [element(position === marked ? "mark" : "span", { className }, token), " "];
  });
  const before = path[Math.max(0, at - 1)];
  const likeness = (/** @type {number[]} */ other) =>
    cosine(shaper.scaled(other), shaper.scaled(path[at])).toFixed(3);
  const basis = shaper.standardise ? "standardised" : "unstandardised";
  const seen = tokens.slice(from, to).join(" ");
  if (kind === "next") {
    const series = [
      { name: `before “${tokens[at]}”`, colour: colours[0], raw: before },
      { name: `with “${tokens[at]}”`, colour: colours[1], raw: path[at] },
      { name: `“${tokens[at]}” alone`, colour: colours[2], raw: vectors.lone[at] },
    ];
    const note = `A sentence's vector is the mean of its tokens' vectors. The ${basis} vectors before and after the marked word have a cosine similarity of ${likeness(before)}.`;
    const title = `The sentence “${seen}” before and after its last word`;
    return { step, steps, text, series, note, title, all: [...path, ...vectors.lone] };
  }
  /** @param {number} number A step, counted from 0. */
  const nameOf = (number) => {
    if (kind !== "context") return number ? `the first ${number + 1} words` : "the first word";
    const [first, end] = context[number];
    return `“${tokens[target]}” ${number ? `in ${counted(end - first, "word")}` : "alone"}`;
  };
  const series = [
    ...path
      .slice(1, at)
      .map((raw, n) => ({ name: nameOf(n + 1), colour: "#8a929a", raw, ghost: true })),
    { name: nameOf(0), colour: colours[0], raw: path[0] },
    { name: nameOf(at), colour: colours[1], raw: path[at] },
  ];
  const what = kind === "context" ? "the marked word's vector" : "the mean vector of the words";
  const note = [
    `The orange line is ${what} when the model reads ${to - from < tokens.length ? "only the words that are not struck out" : "the whole sentence"}.`,
    at ? `The blue line is ${nameOf(0)}.` : "",
    at > 1 ? "The grey lines are the steps in between." : "",
    at
      ? `The cosine similarity of the orange and the blue vector is ${likeness(path[0])}, in ${basis} values.`
      : "",
    at > 1 ? `That of the last two steps is ${likeness(before)}.` : "",
    isCausal && kind === "context"
      ? "This model reads from left to right, so later words cannot change the vector."
      : "",
  ].join(" ");
  const title =
    kind === "context"
      ? `“${tokens[target]}” as its context grows to “${seen}”`
      : `The sentence “${seen}” as it grows`;
  return { step, steps, text, series, note, title, all: path };
}
