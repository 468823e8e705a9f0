// Sentences of a corpus of spans, token by token. sections/review/passage_data.py packs them.

import { splitExtent } from "./kinds.js";

/** @import { Sentence } from "../../shared/types.d.ts" */
/** @import { PackedPassage, Passage, ReviewedWord, Run, Span } from "./types.d.ts" */

const OUTSIDE = ["O", "o", "0", "_", "-", ""];

/**
 * Returns the span that a label puts on a use's tokens, unless the label says that there is none.
 * @param {Run} run
 * @param {string} value
 * @returns {Span | undefined}
 */
export function spanOf(run, value) {
  const [label, extent] = splitExtent(value);
  const { first, last } = extent ?? run;
  return OUTSIDE.includes(label) ? undefined : { first, last, label };
}

/**
 * Returns a passage with some of its tokens marked.
 * @param {Passage} passage
 * @param {Run} run
 * @returns {Sentence}
 */
export function markedIn({ text, tokens }, { first, last }) {
  const [start, end] = [tokens.get(first)?.start ?? 0, tokens.get(last)?.end ?? 0];
  return [text.slice(0, start), text.slice(start, end), text.slice(end)];
}

/** Says where a use is. A span is marked in its sentence, so it needs no token numbers. */
export function placeOf(/** @type {ReviewedWord} */ owner, /** @type {number} */ at) {
  const id = owner.word.ids[at];
  return owner.holders?.[at] ? `Sentence ${id.replace(/:[^:]*$/, "")}` : id;
}

/**
 * Returns a passage's text and tokens, and the uses that a decision can be about.
 * @param {PackedPassage} packed
 */
function unpacked({ prefix, text, lengths, spans, fingerprints, unusual }) {
  /** @type {Passage} */
  const passage = { text, tokens: new Map(), holders: [] };
  const runs = [];
  for (let [at, number, end] = [0, -1, 0]; 2 * at < lengths.length; at++) {
    const start = end + lengths[2 * at];
    [number, end] = [unusual[at]?.number ?? number + 1, start + lengths[2 * at + 1]];
    passage.tokens.set(number, { start, end });
    runs.push([number, number]);
  }
  const size = fingerprints.length / (runs.length + spans.length);
  const uses = [...runs, ...spans].map(([first, last], at) => ({
    first,
    last,
    id: `${prefix}:${first + 1}${last > first ? `-${last + 1}` : ""}`,
    word: markedIn(passage, { first, last })[1].replace(/[A-Z]/g, (it) => it.toLowerCase()),
    fingerprint: fingerprints.slice(at * size, (at + 1) * size),
    label: spans.some(([from, to]) => from <= first && first <= to) ? "" : "O",
    ...unusual[at],
  }));
  return { passage, uses };
}

/** Adds every token and span of an owner's passages to its uses, and notes where each lies. */
export function addPassages(/** @type {ReviewedWord} */ owner) {
  if (!owner.passages?.length) return;
  const { word, names = [], documents = [] } = owner;
  const { labels, values } = word.tags[0];
  const known = new Map(word.ids.map((id, at) => [`${names[at]}\n${id}`, at]));
  const withCards = new Set(owner.findings.flatMap((it) => (it.isGroup ? [] : it.members)));
  owner.holders = [];
  for (const packed of owner.passages) {
    const { passage, uses } = unpacked(packed);
    for (const { first, last, id, word: name, fingerprint, label } of uses) {
      const at = known.get(`${name}\n${id}`) ?? word.ids.length;
      const span = spanOf({ first, last }, label);
      const position = labels.findIndex((it) => it.label === (span?.label ?? "O"));
      values[at] ??= position < 0 ? [] : [position];
      [word.ids[at], names[at], documents[at]] = [id, name, packed.document];
      [owner.fingerprints[at], owner.labels[at]] = [fingerprint, label];
      word.sentences[at] = markedIn(passage, span ?? { first, last });
      owner.holders[at] = { at, first, last, passage, hasCard: withCards.has(at) };
      passage.holders.push(owner.holders[at]);
    }
  }
}
