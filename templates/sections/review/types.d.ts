// The types of the review page's data, which sections/review/ writes in Python, and of the objects
// that its scripts pass around. A number that stands for a use is its position in a `UseList`.

import type { Label, Sentence, Word } from "../../shared/types.d.ts";
import type { Layer } from "../../views/matrix/types.d.ts";

/** The data of one card, which is about one use or a group of uses. */
export type Finding = {
  /**
   * A `CardKind` of audit/results.py, or else "sense" for a possible missing sense, "induced" for a
   * group to name, "conflict" for an adjudicator's card, or "block" for a selection in the matrix.
   */
  kind: string;
  members: number[];
  /** The position in `models` of the model whose suggestion is shown. */
  model: number;
  score: number;
  isGroup: boolean;
  surroundings: number;
  /** Warnings that a group may be something other than a sense. */
  caveats: string[];
  queued: boolean;
  /** Its number in the queue, from 1. */
  place?: number;
  /** The text that marks the card beside the matrix, or "". */
  letter: string;
  judged: boolean;
  /**
   * A row for each label with examples: the label's position, followed by its most similar uses.
   */
  nearest: number[][];
  /**
   * The suggested label in an audit across words, which has no `model`, `surroundings` or
   * `caveats`.
   */
  suggestion?: string;
  /**
   * The kinds of evidence that agree with the suggestion, as positions in the list's `evidence`.
   */
  evidence?: number[];
  /** The use's vector, rounded to one hexadecimal digit per dimension by analysis/reranking.py. */
  sketch?: string;
  /** Whether it is a further candidate, which the annotator's answers can move into the queue. */
  reserve?: boolean;
  /** Whether an earlier round has decided it, and the order has already learnt from that. */
  answered?: boolean;
  /** The sentence with the suggested span marked. */
  proposal?: Sentence;
  /** The position in `pairs` of the matrix that marks it, or -1. */
  pair?: number;
  /**
   * For an induced sense: its distinctive words. `of` is its number and the word's number of
   * senses.
   */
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

/** A run of consecutive tokens, numbered from 0. `last` is included. */
export type TokenRun = { first: number; last: number };
export type Span = TokenRun & { label: string; anchor?: Anchor };
/**
 * A token or span of the corpus, on which decisions are stored. `at` is its position in the list.
 */
export type Anchor = TokenRun & {
  at: number;
  /**
   * A span that is stored on this anchor must overlap these tokens. For a listed word inside a
   * longer span, they are the word's own tokens.
   */
  core: TokenRun;
  /** `at`, and any other uses of listed words that are in the same span, with their tokens. */
  uses: Map<number, TokenRun>;
  passage: Passage;
  hasCard: boolean;
};
/**
 * A use in a passage. For a listed word, the run is its span's tokens, and `own` the word's tokens.
 */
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
/** A passage as passage_data.py packs it. Its uses are its tokens, followed by its longer spans. */
export type PackedPassage = {
  prefix: string;
  document: string;
  text: string;
  /** For each token, the length of the gap before it and its own. */
  lengths: number[];
  spans: [number, number][];
  fingerprints: string;
  /** By a use's position, the fields that differ from what passages.js would derive. */
  unusual: Record<number, { number?: number; id?: string; word?: string; label?: string }>;
  /**
   * In a study of listed words: the word name that all other tokens get. `listed` has the listed
   * words.
   */
  word?: string;
  listed?: PassageUse[];
};
export type SpanEdit = "remove" | "split" | "join";
/** What was chosen on a card. `source` is absent if a button in the list of labels was pressed. */
export type Choice = {
  action: string;
  label: string;
  source?: "suggestion" | "vote" | "typed";
  selection?: TokenRun;
  edit?: SpanEdit;
};
/** A sample of the uses of two confused labels. `layer.order` holds positions in `members`. */
export type Pair = { labels: Label[]; members: number[]; layer: Layer };
/**
 * The uses of one word with their cards. In an audit across words, a single list holds the uses of
 * all words. The tag under review is `word.tags[0]`.
 */
export type UseList = {
  word: Word;
  fingerprints: string[];
  labels: string[];
  unusedLabels: Label[];
  /** Each label's part of speech, if they have several. */
  classes: string[];
  /** Null where the word has only an excerpt on the page. */
  matrix: { model: string; layer: Layer } | null;
  /**
   * In `holds`, each use has a digit for each layer: 1 if that layer alone favours the suggestion.
   */
  models: { name: string; layers: number[]; suggested: number[]; holds: string[] }[];
  findings: Finding[];
  /** Only in an audit across words: each use's word, and in `documents` its document. */
  names?: string[];
  documents?: string[];
  pairs?: Pair[];
  evidence?: string[];
  passages?: PackedPassage[];
  /** For a listed word: the span types that occur only elsewhere in its sentences. */
  spanTypes?: Label[];
  /**
   * After `addPassages`: the word before further uses were added, and in `wordOf` each use's word.
   */
  sampled?: Word;
  wordOf?: string[];
  /** By use, once the passages are unpacked. A use with no passage has none. */
  anchors?: Anchor[];
  /** Whether the tag marks spans, so that an id ends in the numbers of its tokens. */
  hasSpans: boolean;
  /**
   * With a random sample: each use's stamp, which tells `merge` about the packet. See
   * annotation/rounds.py.
   */
  rounds?: string[];
};
/** A card in the queue. Its key names it in the URL fragment. */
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
/**
 * One value in the browser's storage. `others` were made in packets that gave the use another
 * label.
 */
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
  /** Whether the page is for an adjudicator. */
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
/** The parts of a `ReviewCard` that group-card.js needs. */
export type GroupCard = {
  item: Item;
  queue: { summary(item: Item): string; single(useList: UseList, at: number): Item };
  leftOut: Set<number>;
  handlers: CardHandlers;
  countTicked(): void;
  stored(use: number): Decision | undefined;
};
