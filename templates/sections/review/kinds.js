// The kinds of finding and the values of labels, in words.

import { labelNamed } from "./study.js";

/** @import { Label } from "../../shared/types.d.ts" */
/** @import { Item, UseList, TokenRun } from "./types.d.ts" */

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
 * Tells whether a finding is one use with no label.
 * @param {Item} item
 */
export function isUnlabelled({ isGroup, useList, members }) {
  return (
    !isGroup &&
    !useList.names &&
    !useList.labels[members[0]] &&
    members[0] < (useList.sampled ?? useList.word).ids.length
  );
}

/**
 * Returns the label that is suggested. A possible missing sense has none.
 * @param {Item} item
 * @returns {Label | undefined}
 */
export function suggestionFor({ isGroup, useList, members, model, suggestion }) {
  if (useList.names) return suggestion ? labelFor(useList, suggestion) : undefined;
  return isGroup
    ? undefined
    : useList.word.tags[0].labels[useList.models[model]?.suggested[members[0]]];
}

/**
 * Parts a label from the tokens that it moves its span to. LOC@3-5 counts from 1, and a run from 0.
 * @param {string} label
 * @returns {[string, TokenRun | undefined]}
 */
export function splitExtent(label) {
  const [, plain = label, first, last] = /^(.+)@(\d+)-(\d+)$/.exec(label) ?? [];
  return [plain, first ? { first: +first - 1, last: +last - 1 } : undefined];
}

/**
 * Returns the label that a decision's value stands for, also if the word does not have it.
 * @param {UseList} useList
 * @param {string} value
 * @returns {Label}
 */
export function labelFor(useList, value) {
  const [plain] = splitExtent(value);
  const known = labelNamed(useList, plain) ?? { name: plain, detail: "", colour: "#fff", count: 0 };
  return { ...known, label: value };
}
