// The kinds of finding and the values of labels, in words.

import { labelNamed } from "./study.js";

/** @import { Label } from "../../shared/types.d.ts" */
/** @import { ReviewedWord } from "./types.d.ts" */

/** @type {Record<string, string>} */
export const KINDS = {
  sense: "Possibly a missing sense",
  induced: "An induced sense",
  repeat: "The same doubt",
  habit: "One document's habit",
  identical: "Identical text",
  missed: "Possibly a missed span",
  boundary: "Possibly a wrong boundary",
  spurious: "Possibly no span at all",
};

/** @type {Record<string, string>} What a group's members have in common. */
export const REASONS = {
  repeat: "One word has one label each time, where another fits better.",
  habit: "The other documents give such uses of this word another label.",
  identical: "The words around it are the same, but the labels differ.",
};

/**
 * Parts a label from the tokens that it moves its span to, as in LOC@3-5.
 * @param {string} label
 * @returns {[string, string]}
 */
export function splitExtent(label) {
  const [, plain = label, extent = ""] = /^(.+)(@\d+-\d+)$/.exec(label) ?? [];
  return [plain, extent];
}

/**
 * Returns the label that a decision's value stands for, also if the word does not have it.
 * @param {ReviewedWord} owner
 * @param {string} value
 * @returns {Label}
 */
export function labelFor(owner, value) {
  const [plain, extent] = splitExtent(value);
  const known = labelNamed(owner, plain) ?? { name: plain, detail: "", colour: "#fff", count: 0 };
  const tokens = extent.replace("@", ", tokens ").replace("-", " to ");
  return { ...known, label: value, name: known.name + tokens };
}
