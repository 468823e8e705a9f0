// Sentences of a corpus of spans, token by token. sections/review/passage_data.py packs them.

import { splitExtent } from "./kinds.js";

/** @import { Sentence } from "../../shared/types.d.ts" */
/** @import { PackedPassage, Passage, PassageUse, ReviewedWord, Run, Span } from "./types.d.ts" */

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
function unpacked({ prefix, text, lengths, spans, fingerprints, unusual, word }) {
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
    word: word ?? markedIn(passage, { first, last })[1].replace(/[A-Z]/g, (it) => it.toLowerCase()),
    fingerprint: fingerprints.slice(at * size, (at + 1) * size),
    label: spans.some(([from, to]) => from <= first && first <= to) ? "" : "O",
    ...unusual[at],
  }));
  return { passage, uses };
}

/** Lets a listed word's list of uses and its labels grow, while its matrix keeps the sample. */
function makeRoom(/** @type {ReviewedWord} */ owner) {
  const { word, spanTypes = [] } = owner;
  const [tag] = word.tags;
  const tags = [{ ...tag, labels: [...tag.labels, ...spanTypes], values: [...tag.values] }];
  owner.sampled = word;
  owner.word = { ...word, ids: [...word.ids], sentences: [...word.sentences], tags };
  owner.wordOf = word.ids.map(() => word.name);
  return owner.wordOf;
}

/** Adds every token and span of an owner's passages to its uses, and notes where each lies. */
export function addPassages(/** @type {ReviewedWord} */ owner) {
  if (!owner.passages?.length) return;
  const names = owner.names ?? makeRoom(owner);
  const { word, documents = [] } = owner;
  const { labels, values } = word.tags[0];
  const known = new Map(word.ids.map((id, at) => [`${names[at]}\n${id}`, at]));
  const withCards = new Set(owner.findings.flatMap((it) => (it.isGroup ? [] : it.members)));
  owner.holders = [];
  for (const packed of owner.passages) {
    const { passage, uses } = unpacked(packed);
    // A listed word takes the place of the span or the token whose label it has.
    const { listed = [] } = packed;
    const rest = uses.filter(
      (use) => !listed.some((it) => it.first === use.first && it.last === use.last),
    );
    /** @type {PassageUse[]} */
    const every = [...listed, ...rest];
    for (const { first, last, id, word: name, fingerprint, label, own } of every) {
      const at = known.get(`${name}\n${id}`) ?? word.ids.length;
      const span = spanOf({ first, last }, label);
      const position = labels.findIndex((it) => it.label === (span?.label ?? "O"));
      values[at] ??= position < 0 ? [] : [position];
      [word.ids[at], names[at], documents[at]] = [id, name, packed.document];
      [owner.fingerprints[at], owner.labels[at]] = [fingerprint, label];
      word.sentences[at] = markedIn(passage, span ?? { first, last });
      const shared = own && passage.holders.find((it) => it.first === first && it.last === last);
      const core = own ? { first: own[0], last: own[1] } : { first, last };
      const hasCard = !!own || withCards.has(at);
      owner.holders[at] = shared ?? { at, first, last, core, uses: new Map(), passage, hasCard };
      owner.holders[at].uses.set(at, core);
      if (!shared) passage.holders.push(owner.holders[at]);
    }
  }
}
