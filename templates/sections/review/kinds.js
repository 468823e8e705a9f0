// The headings of the kinds of card, and helpers that find the label which a card suggests or a
// decision names.

import { labelNamed } from "./study.js";

/** @import { Label } from "../../shared/types.d.ts" */
/** @import { Item, UseList, TokenRun } from "./types.d.ts" */

/** @type {Record<string, string>} */
export const KINDS = {
  sense: "Possibly a missing sense",
  induced: "A group of similar uses",
  repeat: "The same suspicion in several sentences",
  habit: "One document labels this word differently",
  identical: "Same wording, different labels",
  missed: "Possibly a missed span",
  boundary: "Possibly a wrong boundary",
  spurious: "Possibly not a span at all",
};

/** @type {Record<string, string>} What a group's members have in common. */
export const REASONS = {
  repeat: "The word has the same label each time, and the same other label is suggested.",
  habit: "The other documents mostly give this word another label.",
  identical: "The marked word has the same neighbouring words each time, but its labels differ.",
};

/**
 * Tells whether a card is about a single use that has no label.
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
 * Returns a card's suggested label. A group that may be a missing sense has none.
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
 * Splits a value such as LOC@3-5 into the label and the tokens that the span should cover. The
 * value counts tokens from 1, and the returned run counts them from 0.
 * @param {string} label
 * @returns {[string, TokenRun | undefined]}
 */
export function splitExtent(label) {
  const [, plain = label, first, last] = /^(.+)@(\d+)-(\d+)$/.exec(label) ?? [];
  return [plain, first ? { first: +first - 1, last: +last - 1 } : undefined];
}

/**
 * Returns the label that a decision's value names. A label that is new to the word gets no colour.
 * @param {UseList} useList
 * @param {string} value
 * @returns {Label}
 */
export function labelFor(useList, value) {
  const [plain] = splitExtent(value);
  const known = labelNamed(useList, plain) ?? { name: plain, detail: "", colour: "#fff", count: 0 };
  return { ...known, label: value };
}
