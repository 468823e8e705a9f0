// The model behind the review page: the cards of all words as one ordered list. It finds and
// filters cards, and says what has been decided on each. queue-list.js and card.js draw them.

import { decodeSelection, encodeSelection } from "../../shared/selection.js";
import { searchable } from "../../shared/sentences.js";
import { isUnlabelled, labelFor, splitExtent, suggestionFor } from "./kinds.js";
import { QueueOrder } from "./order.js";
import { markedIn, spanOf } from "./passages.js";
import { SpanSheet, sameRun } from "./span-sheet.js";
import { subjectOf } from "./study.js";

/** @import { DecisionStore } from "./decision-store.js" */
/** @import { Anchor, Item, UseList } from "./types.d.ts" */

/** The fields of a card that the annotator opens by hand, such as a block of the matrix. */
const BLOCK = {
  kind: "block",
  isGroup: true,
  model: 0,
  score: 0,
  surroundings: -1,
  caveats: [],
  nearest: [],
  queued: false,
  judged: false,
  letter: "",
};

/** All cards of the page, in the order in which they are shown. */
export class ReviewQueue {
  /**
   * @param {UseList[]} words
   * @param {DecisionStore} store
   * @param {boolean} learns
   */
  constructor(words, store, learns) {
    this.words = words;
    this.store = store;
    /** @type {Item[]} */
    const items = words.flatMap((useList) =>
      useList.findings.map((finding) => ({
        ...finding,
        useList,
        key: this.keyOf(useList, finding),
      })),
    );
    const last = items.length + 1;
    this.items = items.sort((a, b) => (a.place ?? last) - (b.place ?? last) || b.score - a.score);
    this.byKey = new Map(items.map((item) => [item.key, item]));
    this.order = new QueueOrder(items, (item) => this.answersOn(item), learns);
    /** The cards that the annotator is asked about. Answers may change which they are. */
    this.asked = new Set(items.filter((item) => item.queued));
  }

  /** Brings the order up to date with the decisions. */
  arrange() {
    const { items, asked } = this.order.arranged();
    [this.items, this.asked] = [items, new Set(asked)];
    for (const [at, item] of items.entries()) {
      item.place = at < asked.length ? at + 1 : undefined;
      item.letter &&= `${item.place ?? "·"}`;
    }
  }

  /** Returns the card of one use. A token or span that has no card yet gets a plain one. */
  single(/** @type {UseList} */ useList, /** @type {number} */ at) {
    const finding = { ...BLOCK, kind: "label", isGroup: false, members: [at] };
    const key = this.keyOf(useList, finding);
    const item = this.byKey.get(key) ?? { ...finding, useList, key };
    this.byKey.set(key, item);
    return item;
  }

  /**
   * Returns the spans of a use's sentence, with the annotator's decisions applied.
   * @param {UseList} useList
   * @param {Anchor} anchor
   * @param {Map<number, string>} [pending] Labels that are about to be stored.
   */
  sheetOf(useList, { passage }, pending) {
    const labelOf = (/** @type {number} */ at) => pending?.get(at) ?? this.spanLabel(useList, at);
    return new SpanSheet(passage, useList.labels, labelOf);
  }

  /** Returns the label of a span or token after any decision on it. */
  spanLabel(/** @type {UseList} */ useList, /** @type {number} */ at) {
    const uses = [...(useList.anchors?.[at].uses.keys() ?? [])];
    const chosen = uses.map((use) => this.decisionOn({ useList }, use)?.new_label);
    return chosen.find(Boolean) ?? useList.labels[at];
  }

  /**
   * Searches the passages for a text or id, and returns a card for each span or token where it
   * starts.
   */
  tokensWith(/** @type {UseList} */ useList, /** @type {string} */ search) {
    const wanted = searchable(search).trim();
    const found = (wanted ? (useList.anchors ?? []) : []).filter((anchor) => {
      const [, target, after] = useList.word.sentences[anchor.at];
      if (useList.word.ids[anchor.at].toLowerCase() === wanted) return true;
      const start = searchable(target + after.slice(0, 2 * wanted.length)).indexOf(wanted);
      return anchor.first === anchor.last && start >= 0 && start < searchable(target).length;
    });
    const uses = found.map((token) => {
      const given = new SpanSheet(token.passage, useList.labels, (at) => useList.labels[at]);
      return (given.spanOn(token)?.anchor ?? token).at;
    });
    return [...new Set(uses)].map((at) => this.single(useList, at));
  }

  /**
   * Returns the key that names a card in the URL fragment.
   * @param {UseList} useList
   * @param {{members: number[], isGroup: boolean}} finding
   */
  keyOf(useList, { members, isGroup }) {
    const { word, id } = subjectOf(useList, members[0]);
    return JSON.stringify(isGroup ? [useList.word.name, encodeSelection(members)] : [word, id]);
  }

  /**
   * Returns the card with a key. A key that lists a selection in the matrix gets a new group card.
   * @param {string} key
   * @returns {Item | undefined}
   */
  find(key) {
    const found = this.byKey.get(key) ?? this.findUse(key);
    const [, name, selection] = /^\[(".*"),"(set:\w+)"\]$/.exec(key) ?? [];
    const useList = this.words.find(({ word }) => JSON.stringify(word.name) === name);
    if (found || !useList) return found;
    const members = [...decodeSelection(selection, useList.word)];
    return members.length ? { ...BLOCK, members, useList, key } : undefined;
  }

  /** Returns the card of the token or span with a key, if there is one. */
  findUse(/** @type {string} */ key) {
    for (const useList of key ? this.words : []) {
      const keyOf = (/** @type {number} */ at) =>
        this.keyOf(useList, { members: [at], isGroup: false });
      const at = useList.anchors?.findIndex((anchor, use) => anchor && keyOf(use) === key) ?? -1;
      if (at >= 0) return this.single(useList, at);
    }
    return undefined;
  }

  /**
   * Returns the decision on a use. It no longer counts if the use now has a label that the
   * annotator neither saw nor chose.
   * @param {{useList: UseList}} item
   * @param {number} instance
   */
  decisionOn({ useList }, instance) {
    const made = this.store.get(subjectOf(useList, instance));
    return made && made.action !== "none" && this.store.study.fits(made) ? made : undefined;
  }

  /** Returns each member's decision, or undefined. */
  decisionsOn(/** @type {Item} */ item) {
    return item.members.map((instance) => this.decisionOn(item, instance));
  }

  /**
   * Returns the decisions as order.js should learn from them. A suspected missing span was a real
   * error if another span has grown to cover it, although its own decision is "keep".
   */
  answersOn(/** @type {Item} */ item) {
    return this.decisionsOn(item).map((made, number) =>
      made?.action === "keep" &&
      item.kind === "missed" &&
      this.redrawn(item.useList, item.members[number])
        ? { ...made, action: "change" }
        : made,
    );
  }

  /** Tells whether every member has a decision. */
  isDecided(/** @type {Item} */ item) {
    return this.decisionsOn(item).every(Boolean);
  }

  /**
   * Returns the cards that pass every filter except `status`.
   * @param {Record<string, string>} filters
   */
  matching({ word, show, search, label, suggested, document }) {
    const wanted = searchable(search).trim();
    const isNarrowed = word || label || suggested || document;
    /** @param {Item} item */
    const isShown = (item) => {
      if (show === "groups") return item.isGroup;
      if (show === "unlabelled") return isUnlabelled(item);
      if (show === "all") return !item.isGroup;
      if (show) return item.kind === show;
      return this.asked.has(item) || wanted || (isNarrowed && item.queued);
    };
    /** @type {(useList: UseList, at: number) => boolean} */
    const isWanted = (useList, at) => {
      const { labels, values } = useList.word.tags[0];
      return (
        (!word || subjectOf(useList, at).word === word) &&
        (!label || values[at].some((position) => labels[position].label === label)) &&
        (!document || useList.documents?.[at] === document)
      );
    };
    /** @param {Item} item */
    const isFound = ({ useList: { word }, members }) =>
      !wanted ||
      members.some((at) =>
        [word.sentences[at].join(""), word.ids[at]].some((text) =>
          searchable(text).includes(wanted),
        ),
      );
    const tokens = this.words.flatMap((useList) => this.tokensWith(useList, search));
    return [...new Set([...tokens, ...this.items])].filter(
      (item) =>
        isShown(item) &&
        (!suggested || suggestionFor(item)?.label === suggested) &&
        item.members.some((at) => isWanted(item.useList, at)) &&
        isFound(item),
    );
  }

  /**
   * Tells whether a card passes the filter by decision.
   * @param {Item} item
   * @param {string} status
   */
  hasStatus(item, status) {
    if (status === "open") return !this.isDecided(item);
    const actions = status === "changed" ? ["change", "new"] : [status];
    return !status || this.decisionsOn(item).some((made) => actions.includes(made?.action ?? ""));
  }

  /** Returns what has been decided, in a few words. */
  summary(/** @type {Item} */ item) {
    const phrases = this.decisionsOn(item).map((decision, number) => {
      if (!decision) return "";
      const redrawn = this.redrawn(item.useList, item.members[number]);
      if (redrawn && decision.action !== "unsure") return redrawn.phrase;
      const isMoved = splitExtent(decision.new_label)[1] && !item.useList.anchors;
      const name =
        labelFor(item.useList, decision.new_label).name +
        (isMoved ? ", with other boundaries" : "");
      const [keep, changed] =
        item.kind === "induced" ? ["Left unlabelled", "Named"] : ["Kept", "Changed to"];
      return { keep, unsure: "Unsure" }[decision.action] ?? `${changed} ${name}`;
    });
    const made = phrases.filter(Boolean);
    const share = made.length < phrases.length ? ` (${made.length} of ${phrases.length})` : "";
    return made.length ? [...new Set(made)].join("; ") + share : "";
  }

  /**
   * If decisions have changed the boundaries around a use, returns its new spans as marked
   * sentences, and a phrase that describes them.
   */
  redrawn(/** @type {UseList} */ useList, /** @type {number} */ at) {
    const anchor = useList.anchors?.[at];
    if (!anchor) return undefined;
    const [old, sheet] = [spanOf(anchor, useList.labels[at]), this.sheetOf(useList, anchor)];
    const own = sheet.spans.find((span) => span.anchor === anchor);
    if (own && sameRun(own, old)) return undefined;
    const spans = sheet.spans.filter(
      (span) => span === own || sheet.under(old ?? anchor).includes(span),
    );
    if (
      !(
        old ||
        spans.some(
          (span) =>
            !sameRun(span, span.anchor && spanOf(span.anchor, useList.labels[span.anchor.at])),
        )
      )
    )
      return undefined;
    const sentences = spans.map((span) => markedIn(anchor.passage, span));
    const named = spans.map(
      (span, n) => `${labelFor(useList, span.label).name}: “${sentences[n][1]}”`,
    );
    return { sentences, phrase: named[0] ? `Changed to ${named.join(", and ")}` : "Span removed" };
  }
}
