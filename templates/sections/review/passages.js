// Unpacks the sentences of a corpus of spans, such as named entities, so that an annotator can edit
// any span in them. A passage is one sentence with its tokens, as sections/review/passage_data.py
// packs it. Every token and span becomes a use on which a decision can be stored.

import { splitExtent } from "./kinds.js";

/** @import { Sentence } from "../../shared/types.d.ts" */
/** @import { PackedPassage, Passage, PassageUse, UseList, TokenRun, Span } from "./types.d.ts" */

const OUTSIDE = ["O", "o", "0", "_", "-", ""];

/**
 * Returns the span that a label puts on a use's tokens, unless the label says that there is none.
 * @param {TokenRun} run
 * @param {string} value
 * @returns {Span | undefined}
 */
export function spanOf(run, value) {
  const [label, extent] = splitExtent(value);
  const { first, last } = extent ?? run;
  return OUTSIDE.includes(label) ? undefined : { first, last, label };
}

/**
 * Splits a passage's text into what precedes a run of tokens, the run, and what follows it.
 * @param {Passage} passage
 * @param {TokenRun} run
 * @returns {Sentence}
 */
export function markedIn({ text, tokens }, { first, last }) {
  const [start, end] = [tokens.get(first)?.start ?? 0, tokens.get(last)?.end ?? 0];
  return [text.slice(0, start), text.slice(start, end), text.slice(end)];
}

/** Says where a use is. A span needs its token numbers only if its sentence is withheld. */
export function placeOf(/** @type {UseList} */ useList, /** @type {number} */ at) {
  const id = useList.word.ids[at];
  const [, sentence, first, last] = /^(.*):(\d+)(?:-(\d+))?$/.exec(id) ?? [];
  if (useList.anchors?.[at]) return `Sentence ${id.replace(/:[^:]*$/, "")}`;
  if (!(useList.hasSpans && sentence)) return id;
  if (useList.word.sentences[at].some(Boolean)) return `Sentence ${sentence}`;
  return `Sentence ${sentence}, ${last ? `tokens ${first} to ${last}` : `token ${first}`}`;
}

/**
 * Returns a passage's text and tokens, and the uses that a decision can be about.
 * @param {PackedPassage} packed
 */
function unpacked({ prefix, text, lengths, spans, fingerprints, unusual, word }) {
  /** @type {Passage} */
  const passage = { text, tokens: new Map(), anchors: [] };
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
    word:
      word ??
      markedIn(passage, { first, last })[1].replace(/[A-Z]/g, (letter) => letter.toLowerCase()),
    fingerprint: fingerprints.slice(at * size, (at + 1) * size),
    label: spans.some(([from, to]) => from <= first && first <= to) ? "" : "O",
    ...unusual[at],
  }));
  return { passage, uses };
}

/**
 * Copies a listed word's data, so that its sentences' tokens can be added as further uses. The
 * original stays in `sampled`, for the matrix.
 */
function makeRoom(/** @type {UseList} */ useList) {
  const { word, spanTypes = [] } = useList;
  const [tag] = word.tags;
  const tags = [{ ...tag, labels: [...tag.labels, ...spanTypes], values: [...tag.values] }];
  useList.sampled = word;
  useList.word = { ...word, ids: [...word.ids], sentences: [...word.sentences], tags };
  useList.wordOf = word.ids.map(() => word.name);
  return useList.wordOf;
}

/**
 * Adds every token and span of a list's passages to its uses, and fills `anchors` with their
 * places.
 */
export function addPassages(/** @type {UseList} */ useList) {
  if (!useList.passages?.length) return;
  const names = useList.names ?? makeRoom(useList);
  const { word, documents = [] } = useList;
  const { labels, values } = word.tags[0];
  const known = new Map(word.ids.map((id, at) => [`${names[at]}\n${id}`, at]));
  const withCards = new Set(
    useList.findings.flatMap((finding) => (finding.isGroup ? [] : finding.members)),
  );
  useList.anchors = [];
  for (const packed of useList.passages) {
    const { passage, uses } = unpacked(packed);
    // A listed word takes the place of the span or the token whose label it has.
    const { listed = [] } = packed;
    const rest = uses.filter(
      (use) => !listed.some((other) => other.first === use.first && other.last === use.last),
    );
    /** @type {PassageUse[]} */
    const every = [...listed, ...rest];
    for (const { first, last, id, word: name, fingerprint, label, own } of every) {
      const at = known.get(`${name}\n${id}`) ?? word.ids.length;
      const span = spanOf({ first, last }, label);
      const position = labels.findIndex((known) => known.label === (span?.label ?? "O"));
      values[at] ??= position < 0 ? [] : [position];
      [word.ids[at], names[at], documents[at]] = [id, name, packed.document];
      [useList.fingerprints[at], useList.labels[at]] = [fingerprint, label];
      word.sentences[at] = markedIn(passage, span ?? { first, last });
      const shared =
        own && passage.anchors.find((other) => other.first === first && other.last === last);
      const core = own ? { first: own[0], last: own[1] } : { first, last };
      const hasCard = !!own || withCards.has(at);
      useList.anchors[at] = shared ?? { at, first, last, core, uses: new Map(), passage, hasCard };
      useList.anchors[at].uses.set(at, core);
      if (!shared) passage.anchors.push(useList.anchors[at]);
    }
  }
}
