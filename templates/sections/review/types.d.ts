// The shapes of the review section's data.

import type { Label, Sentence, Word } from "../../shared/types.d.ts";
import type { Layer } from "../../views/matrix/types.d.ts";

export type Finding = {
  /** "sense" is a possible missing sense, and "block" what was brushed. See audit/results.py. */
  kind: string;
  members: number[];
  /** The position in `models` of the one whose suggestion is shown. */
  model: number;
  score: number;
  isGroup: boolean;
  surroundings: number;
  /** What else than a sense a group may be, in sentences. */
  caveats: string[];
  queued: boolean;
  /** Its number in the queue, from 1. */
  place?: number;
  /** What marks it beside the matrix. */
  letter: string;
  judged: boolean;
  /** For each label: its position, then its nearest instances. */
  nearest: number[][];
  /** Across words, these stand in for `model`, `surroundings` and `caveats`. */
  suggestion?: string;
  /** Positions in the useList's `evidence`. */
  evidence?: number[];
  /** Its use's vector: see analysis/reranking.py. */
  sketch?: string;
  /** Whether answers can move it into the queue. */
  reserve?: boolean;
  /** Whether an earlier round has decided it, and the order has already learnt from that. */
  answered?: boolean;
  /** The sentence with the suggested span marked. */
  proposal?: Sentence;
  /** The position in `pairs` of the matrix that marks it, or -1. */
  pair?: number;
  /** Of an induced sense: the words that set it apart, and its number among so many. */
  words?: string[];
  of?: [number, number];
  /** In a conflict: what each annotator said. Their label is null if they chose none. */
  votes?: Vote[];
};
/** `sentence` marks the span that the label moves the use to, if it does. */
type Vote = {
  annotator: string;
  label: string | null;
  action: string;
  comment: string;
  sentence: Sentence | null;
};
export type Suspect = { word: string; label: string; suggested: string; sketch: string };

/** The numbers of some neighbouring tokens, from 0. */
export type TokenRun = { first: number; last: number };
export type Span = TokenRun & { label: string; anchor?: Anchor };
/** A token or a span of the corpus. `at` is its position among its useList's uses. */
export type Anchor = TokenRun & {
  at: number;
  /** A span that it holds includes one of these tokens. They are fewer for a word in a span. */
  core: TokenRun;
  /** `at`, and any other uses of listed words that are in the same span, with their tokens. */
  uses: Map<number, TokenRun>;
  passage: Passage;
  hasCard: boolean;
};
/** A listed word has its span's tokens as the run, and its own in `own`. */
export type PassageUse = TokenRun & {
  word: string;
  id: string;
  fingerprint: string;
  label: string;
  own?: [number, number];
};
export type Passage = {
  text: string;
  /** By number, in the order of the text. */
  tokens: Map<number, { start: number; end: number }>;
  anchors: Anchor[];
};
/** Its uses are its tokens, and then its longer spans. */
export type PackedPassage = {
  prefix: string;
  document: string;
  text: string;
  /** For each token, the length of the gap before it and its own. */
  lengths: number[];
  spans: [number, number][];
  fingerprints: string;
  /** By a use's position, whatever cannot be guessed about it. */
  unusual: Record<number, { number?: number; id?: string; word?: string; label?: string }>;
  /** Beside listed words: the word that its uses go by, and the uses of the listed words. */
  word?: string;
  listed?: PassageUse[];
};
export type SpanEdit = "remove" | "split" | "join";
/** What was chosen on a card. `source` is absent for a label's own button. */
export type Choice = {
  action: string;
  label: string;
  source?: "suggestion" | "vote" | "typed";
  selection?: TokenRun;
  edit?: SpanEdit;
};
/** A sample of two labels that are confused. `layer.order` counts in `members`. */
export type Pair = { labels: Label[]; members: number[]; layer: Layer };
/** The tag under review is `word.tags[0]`. Across words, one of these holds the uses of all. */
export type UseList = {
  word: Word;
  fingerprints: string[];
  labels: string[];
  unusedLabels: Label[];
  /** Each label's part of speech, if they have several. */
  classes: string[];
  /** Null where the word has only an excerpt on the page. */
  matrix: { model: string; layer: Layer } | null;
  /** `holds` has, for each instance, a 0 or 1 for each layer. */
  models: { name: string; layers: number[]; suggested: number[]; holds: string[] }[];
  findings: Finding[];
  /** Across words: each instance's word and document. */
  names?: string[];
  documents?: string[];
  pairs?: Pair[];
  evidence?: string[];
  passages?: PackedPassage[];
  /** Of a listed word: the labels that only the tokens beside it have. */
  spanTypes?: Label[];
  /** Once a listed word's passages are unpacked: the word as it was, and each use's word. */
  sampled?: Word;
  wordOf?: string[];
  /** By use, once the passages are unpacked. A use with no passage has none. */
  anchors?: Anchor[];
  /** With a random sample: each instance's stamp. See annotation/rounds.py. */
  rounds?: string[];
};
/** A finding as an entry of the queue. Its key names it in the URL. */
export type Item = Finding & { key: string; useList: UseList };

export type Subject = { word: string; id: string; tag: string; fingerprint: string };
export type Decision = Subject & {
  sentence: string;
  label: string;
  action: string;
  new_label: string;
  comment: string;
  mode: string;
  /** When it was decided. A comment renews it only if there is no decision yet. */
  time: string;
  /** Which lines of the comment were deleted: see decision-versions.js. */
  edits: string;
  /** The stamp of the packet from which it was downloaded. */
  round?: string;
};
export type Signed = { annotator: string; decision: Decision };
/** What is stored. `others` were made where the same sentence had another label. */
export type Entry = Signed & { project: string; others?: Decision[] };
/** What Undo restores. `card` is the key of the card on which the step was made, if any. */
export type Step = { annotator: string; before: Map<string, Entry | undefined>; card: string };
export type QuestionHandlers = {
  rename(name: string): void;
  move(name: string, winner?: "theirs" | "mine"): void;
  note(key: string, value: string): void;
  saveApart(name: string, decisions: Decision[]): void;
};
export type Practice = {
  sentence: Sentence;
  label: string;
  answer: string;
  explanation: string;
  labels: Label[];
};
export type ReviewData = {
  project: string;
  file: FileFormat;
  blind: boolean;
  /** Whether the page holds no suggestions, so that none can be shown. */
  omitsSuggestions: boolean;
  /** Whether it is an adjudicator's. */
  isAdjudication: boolean;
  /** What adjudicators ruled on earlier pages. */
  rulings: Signed[];
  /** Whether answers change the order. */
  learns: boolean;
  /** The name that the packet was made for, if any. */
  annotator: string;
  practice: Practice[];
};
export type FileFormat = { kind: string; format: number };
export type CardHandlers = {
  decide(action: string, label?: string, source?: Choice["source"]): void;
  comment(typed: string, shown: string): void;
  move(step: number): void;
  open(item: Item): void;
};
export type KeyHandlers = {
  editor?: { key(event: KeyboardEvent): boolean };
  move(step: number): void;
  undo(): void;
  takesKeys(): boolean;
};
