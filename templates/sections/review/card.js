// The open card of the review page. It shows one use or a group of uses, the current and suggested
// labels with examples, and the buttons with which the annotator decides.

import { allOf, button, byId, element } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { sentenceElement } from "../../shared/sentences.js";
import { commentField, labelButtons, mainButtons, nameButtons, newLabelForm } from "./choices.js";
import {
  classOf,
  facts,
  labelLine,
  labelWithExamples,
  otherExamples,
  reasons,
  SUGGESTED,
} from "./evidence.js";
import { groupParts } from "./group-card.js";
import { isUnlabelled, KINDS, labelFor, splitExtent, suggestionFor } from "./kinds.js";
import { placeOf } from "./passages.js";
import { subjectOf } from "./study.js";

/** @import { Label } from "../../shared/types.d.ts" */
/** @import { ReviewQueue } from "./queue.js" */
/** @import { SpanEditor } from "./span-editor.js" */
/** @import { CardHandlers, Item } from "./types.d.ts" */

const LINKED =
  "This change needs your decision because another annotator decided differently on some of the same words.";

/** Scrolls up to the open card, which on a narrow screen is far above the list and the matrix. */
export function scrollToCard() {
  const card = byId("card");
  const { top, bottom } = card.getBoundingClientRect();
  const isBeside = card.offsetWidth < innerWidth * 0.75;
  if (bottom < innerHeight / 2 || (top < 0 && !isBeside)) card.scrollIntoView();
}

/** The elements of the open card. The page makes a new one whenever it draws. */
export class ReviewCard {
  /**
   * @param {Item} item
   * @param {ReviewQueue} queue
   * @param {Set<number>} leftOut A group's members that the next decision passes over.
   * @param {CardHandlers} handlers
   * @param {SpanEditor} [editor]
   */
  constructor(item, queue, leftOut, handlers, editor) {
    this.editor = editor;
    this.item = item;
    this.queue = queue;
    this.leftOut = leftOut;
    this.handlers = handlers;
    this.word = item.useList.word;
    this.tag = this.word.tags[0];
    this.decisions = queue.decisionsOn(item);
  }

  /**
   * Returns the card's elements, from top to bottom.
   * @param {string} place Such as "3 of 40".
   * @param {boolean} concealed Whether to hide all that hints at the suggestion.
   * @param {boolean} omitsSuggestions Whether the page holds no suggestions at all.
   */
  parts(place, concealed, omitsSuggestions) {
    const { item, handlers, decisions } = this;
    const name = item.isGroup
      ? `${item.members.length} uses`
      : placeOf(item.useList, item.members[0]);
    const names = new Set(item.members.map((at) => subjectOf(item.useList, at).word));
    const isListed = names.has(item.useList.sampled?.name ?? "") && !item.useList.names;
    const summary = this.queue.summary(item);
    const isDoubted = item.score > 0 || item.queued || item.reserve || isUnlabelled(item);
    const suggestion = concealed || !isDoubted ? undefined : suggestionFor(item);
    const ticked = item.members.filter((at) => !this.leftOut.has(at));
    const comments = new Set(ticked.map((at) => this.stored(at)?.comment ?? ""));
    const shown = [...this.present(), ...this.voted(), ...(suggestion ? [suggestion] : [])];
    const earlier = this.queue.store.decisionsOf();
    const naming = newLabelForm(item, earlier, handlers);
    const types = [labelButtons(item, decisions, handlers), naming];
    const usual = [
      mainButtons(item, decisions, suggestion, handlers, this.editor),
      commentField(comments.size === 1 ? [...comments][0] : "", handlers),
    ];
    return [
      element(
        "div",
        { className: "bar" },
        element(
          "h2",
          {},
          ...(names.size === 1 && (isListed || !this.editor)
            ? [[...names][0], element("small", {}, ` · ${name}`)]
            : [name]),
        ),
        element("small", {}, place),
        button("←", () => handlers.move(-1), "Previous card"),
        button("→", () => handlers.move(1), "Next card"),
      ),
      ...(item.isGroup
        ? groupParts(this, concealed, suggestion)
        : this.single(concealed, omitsSuggestions, suggestion, types)),
      element("p", { className: "verdict", hidden: !summary }, summary),
      this.redrawn(),
      this.outdated(),
      ...(this.tag.labels.length
        ? [...usual, ...(this.editor ? [] : types)]
        : [naming, nameButtons(item, earlier, handlers), ...usual]),
      item.isGroup ? "" : otherExamples(item, shown),
      concealed || item.isGroup || !suggestionFor(item) ? "" : reasons(item),
    ];
  }

  /** Writes beside the buttons how many ticked sentences a decision will cover. */
  countTicked() {
    const ticked = this.item.members.filter((at) => !this.leftOut.has(at)).length;
    for (const count of allOf("#card .ticked"))
      count.textContent = `This covers ${counted(ticked, "ticked sentence")}. `;
  }

  /** Shows the old and the new span in the sentence, if a decision has changed the boundaries. */
  redrawn() {
    const { useList, members, isGroup } = this.item;
    const found = !isGroup && this.decisions[0] && this.queue.redrawn(useList, members[0]);
    if (!found) return "";
    const hadSpan = this.present().some((label) => label.label !== "O");
    const now = found.sentences.map((sentence) => sentenceElement(sentence, 120));
    return facts([
      ["Old span", hadSpan ? sentenceElement(this.word.sentences[members[0]], 120) : "No span"],
      ["New span", now[0] ? element("div", {}, ...now) : "No span"],
    ]);
  }

  /** Describes the card for a screen reader, which would not say which word is highlighted. */
  spoken() {
    const { item } = this;
    if (item.isGroup) return `${KINDS[item.kind] ?? "Selected uses"}: ${item.members.length} uses.`;
    const sentence = this.word.sentences[item.members[0]];
    const names = this.present().map((label) => label.name);
    return `“${sentence[1]}” in: ${sentence.join("")} Current label: ${names.join(", ") || "none"}.`;
  }

  /** Returns the labels that the corpus gives to the card's first use. */
  present() {
    return this.tag.values[this.item.members[0]].map((at) => this.tag.labels[at]);
  }

  /** Returns the labels that the annotators chose, if this is an adjudicator's card. */
  voted() {
    const values = new Set(this.item.votes?.flatMap((vote) => vote.label ?? []));
    return [...values].map((value) => labelFor(this.item.useList, value));
  }

  /** Returns the stored decision on a use, even if the use's label has changed since. */
  stored(/** @type {number} */ instance) {
    return this.queue.store.get(subjectOf(this.item.useList, instance));
  }

  /** Returns a warning about an earlier decision that no longer counts, or "". */
  outdated() {
    const made =
      this.item.isGroup || this.decisions[0] ? undefined : this.stored(this.item.members[0]);
    if (!made || made.action === "none") return "";
    const name = labelFor(this.item.useList, made.label).name || "no label";
    return element(
      "p",
      { className: "warning" },
      `You decided this card when its label was “${name}”. The label has since changed, so please decide again.`,
    );
  }

  /**
   * Makes the body of a card about one use: its sentence, its current label, and either the
   * suggested label or the annotators' choices.
   * @param {boolean} concealed
   * @param {boolean} omitsSuggestions
   * @param {Label | undefined} suggestion
   * @param {HTMLElement[]} types The choices, which on a span belong beside its words.
   */
  single(concealed, omitsSuggestions, suggestion, types) {
    const { item, editor } = this;
    const present = this.present().map((label) => labelWithExamples(item, label));
    /** @type {[string, Node | string][]} */
    const rows = [["Current label", present.length ? element("div", {}, ...present) : "No label"]];
    if (!concealed) rows.push([SUGGESTED, this.suggested(suggestion)]);
    else if (!omitsSuggestions)
      rows.push([SUGGESTED, element("small", {}, "Hidden until you have chosen")]);
    const kind = concealed ? "" : KINDS[item.kind];
    return [
      kind ? element("p", {}, element("b", {}, `${kind}.`)) : "",
      ...(editor
        ? [editor.sentence, editor.hint, editor.tools, ...types]
        : [sentenceElement(this.word.sentences[item.members[0]])]),
      facts([...rows, ...this.votes()]),
      editor && this.voted().length === 1 ? element("p", { className: "note" }, LINKED) : "",
    ];
  }

  /**
   * Shows the suggested label with its examples, and warns if it would change the part of speech.
   */
  suggested(/** @type {Label | undefined} */ suggestion) {
    const { item } = this;
    const rare = item.judged ? "" : element("small", {}, "Too few examples to judge");
    if (!suggestion) return rare || "None, because the current label fits best";
    const [from, to] = [this.present()[0], suggestion].map(
      (label) => label && classOf(item.useList, label),
    );
    const warning = `This would change the part of speech from ${from} to ${to}.`;
    return element(
      "div",
      {},
      item.proposal ? labelLine(suggestion) : labelWithExamples(item, suggestion),
      item.proposal ? sentenceElement(item.proposal) : "",
      from && to && from !== to ? element("p", { className: "warning caveat" }, warning) : "",
      rare,
    );
  }

  /**
   * Makes a row for each annotator's choice and comment, on an adjudicator's card.
   * @returns {[string, Node][]}
   */
  votes() {
    const { item, handlers } = this;
    const seen = new Set([item.useList.labels[item.members[0]]]);
    return (item.votes ?? []).map(({ annotator, label, action, comment, sentence }) => {
      const said = element("div");
      if (label) {
        const chosen = labelFor(item.useList, label);
        const agree = button(`Side with ${annotator}`, () =>
          handlers.decide("change", label, "vote"),
        );
        const line = seen.has(label) ? labelLine(chosen) : labelWithExamples(item, chosen);
        const isOld = item.useList.anchors && !splitExtent(label)[1] && label !== "O";
        const marked = isOld ? this.word.sentences[item.members[0]] : sentence;
        said.append(line, marked ? sentenceElement(marked, 120) : "", agree);
        seen.add(label);
      } else said.append(action === "unsure" ? "Unsure" : "Commented without choosing a label");
      if (comment) said.prepend(element("p", { className: "comment" }, comment));
      return [annotator, said];
    });
  }
}
