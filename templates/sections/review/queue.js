// The findings of all words as one ranked list, and what has been decided on them.

import { element } from "../../shared/elements.js";
import { clamp } from "../../shared/numbers.js";
import { appendInPages, decodeSelection, encodeSelection } from "../../shared/selection.js";
import { sentenceElement } from "../../shared/sentences.js";
import { KINDS, labelFor } from "./kinds.js";
import { subjectOf } from "./study.js";

/** @import { Label } from "../../shared/types.d.ts" */
/** @import { DecisionStore } from "./decision-store.js" */
/** @import { Item, ReviewedWord } from "./types.d.ts" */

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

/**
 * Tells whether a finding is one use with no label.
 * @param {Item} item
 */
export function isUnlabelled({ isGroup, owner, members }) {
  return !isGroup && !owner.names && !owner.labels[members[0]];
}

/**
 * Returns the label that is suggested. A possible missing sense has none.
 * @param {Item} item
 * @returns {Label | undefined}
 */
export function suggestionFor({ isGroup, owner, members, model, suggestion }) {
  if (owner.names) return suggestion ?? undefined;
  return isGroup
    ? undefined
    : owner.word.tags[0].labels[owner.models[model]?.suggested[members[0]]];
}

export class ReviewQueue {
  /**
   * @param {ReviewedWord[]} words
   * @param {DecisionStore} store
   */
  constructor(words, store) {
    this.words = words;
    this.store = store;
    /** @type {Item[]} */
    const items = words.flatMap((owner) =>
      owner.findings.map((finding) => ({ ...finding, owner, key: this.keyOf(owner, finding) })),
    );
    const last = items.length + 1;
    this.items = items.sort((a, b) => (a.place ?? last) - (b.place ?? last) || b.score - a.score);
  }

  /**
   * Returns a finding's name in the URL.
   * @param {ReviewedWord} owner
   * @param {{members: number[], isGroup: boolean}} finding
   */
  keyOf(owner, { members, isGroup }) {
    const { word, id } = subjectOf(owner, members[0]);
    return JSON.stringify(isGroup ? [owner.word.name, encodeSelection(members)] : [word, id]);
  }

  /**
   * Returns the finding with a key, or else the block that the annotator has brushed.
   * @param {string} key
   * @returns {Item | undefined}
   */
  find(key) {
    const found = this.items.find((item) => item.key === key);
    const [, name, selection] = /^\[(".*"),"(set:\w+)"\]$/.exec(key) ?? [];
    const owner = this.words.find(({ word }) => JSON.stringify(word.name) === name);
    if (found || !owner) return found;
    const members = [...decodeSelection(selection, owner.word)];
    return members.length ? { ...BLOCK, members, owner, key } : undefined;
  }

  /**
   * Returns the decision on an instance, unless its label is now one that it neither saw nor chose.
   * @param {Item} item
   * @param {number} instance
   */
  decisionOn({ owner }, instance) {
    const made = this.store.get(subjectOf(owner, instance));
    return made && made.action !== "none" && this.store.study.fits(made) ? made : undefined;
  }

  /** Returns each member's decision, or undefined. */
  decisionsOn(/** @type {Item} */ item) {
    return item.members.map((instance) => this.decisionOn(item, instance));
  }

  /** Tells whether every member has a decision. */
  isDecided(/** @type {Item} */ item) {
    return this.decisionsOn(item).every(Boolean);
  }

  /**
   * Returns the findings that pass the filters.
   * @param {Record<string, string>} filters
   */
  matching({ word, show, search, label, suggested, document }) {
    const matches = this.words.map((owner) => decodeSelection(`text:${search}`, owner.word));
    /** @param {Item} item */
    const isShown = (item) => {
      if (show === "groups") return item.isGroup;
      if (show === "unlabelled") return isUnlabelled(item);
      if (show === "all") return !item.isGroup;
      if (show) return item.kind === show;
      return item.queued || search.trim();
    };
    /** @type {(owner: ReviewedWord, at: number) => boolean} */
    const isWanted = (owner, at) => {
      const { labels, values } = owner.word.tags[0];
      return (
        (!word || subjectOf(owner, at).word === word) &&
        (!label || values[at].some((it) => labels[it].label === label)) &&
        (!document || owner.documents?.[at] === document)
      );
    };
    /** @param {Item} item */
    const isFound = ({ owner, members }) =>
      !search.trim() || members.some((at) => matches[this.words.indexOf(owner)].has(at));
    return this.items.filter(
      (item) =>
        isShown(item) &&
        (!suggested || suggestionFor(item)?.label === suggested) &&
        item.members.some((at) => isWanted(item.owner, at)) &&
        isFound(item),
    );
  }

  /**
   * Tells whether a finding passes the status filter.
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
    const phrases = this.decisionsOn(item).map((decision) => {
      if (!decision) return "";
      const { name } = labelFor(item.owner, decision.new_label);
      const [keep, changed] =
        item.kind === "induced" ? ["Left unlabelled", "Named"] : ["Kept", "Changed to"];
      return { keep, unsure: "Unsure" }[decision.action] ?? `${changed} ${name}`;
    });
    const made = phrases.filter(Boolean);
    const share = made.length < phrases.length ? ` (${made.length} of ${phrases.length})` : "";
    return made.length ? [...new Set(made)].join("; ") + share : "";
  }

  /**
   * Lists the findings, and keeps the current one in view.
   * @param {HTMLElement} list
   * @param {Item[]} items
   * @param {Item | undefined} current
   * @param {(item: Item) => void} open
   */
  draw(list, items, current, open) {
    const [scroll, hadFocus] = [list.scrollTop, list.contains(document.activeElement)];
    const position = current ? items.indexOf(current) : -1;
    list.replaceChildren();
    appendInPages(
      list,
      [...items.keys()],
      (at) => this.entry(items[at], at === position, open),
      position,
    );
    list.scrollTop = scroll;
    const chosen = /** @type {HTMLElement | null} */ (list.querySelector("[aria-current=true]"));
    if (!chosen) return;
    const bottom = chosen.offsetTop + chosen.offsetHeight;
    list.scrollTop = clamp(scroll, bottom - list.clientHeight, chosen.offsetTop);
    if (hadFocus) chosen.focus({ preventScroll: true });
  }

  /**
   * Makes a finding's entry in the list.
   * @param {Item} item
   * @param {boolean} isCurrent
   * @param {(item: Item) => void} open
   */
  entry(item, isCurrent, open) {
    const { word } = item.owner;
    const [first] = item.members;
    const sentence = sentenceElement(word.sentences[first], 34, false);
    const summary = this.summary(item);
    const kind = item.of ? `${word.name} ${item.of[0]}` : KINDS[item.kind];
    const about = item.isGroup ? `${kind}: ${item.members.length} uses` : word.ids[first];
    const text = element(
      "span",
      {},
      element("span", { className: "sentence", dir: "auto" }, ...sentence.childNodes),
      element("small", { className: summary ? "decided" : "" }, summary ? `✓ ${summary}` : about),
    );
    const entry = element(
      "button",
      {
        type: "button",
        className: "finding",
        ariaCurrent: `${isCurrent}`,
        onclick: () => open(item),
      },
      element("span", { className: "letter" }, `${item.place ?? ""}`),
      text,
    );
    entry.tabIndex = isCurrent ? 0 : -1;
    return element("li", {}, entry);
  }
}
