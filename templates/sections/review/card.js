// The card on which one finding is explained and decided.

import { allOf, button, element } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { instanceItem, sentenceElement } from "../../shared/sentences.js";
import { commentField, labelButtons, mainButtons, nameButtons, newLabelForm } from "./choices.js";
import { classOf, labelLine, labelWithExamples, otherExamples, reasons } from "./evidence.js";
import { isUnlabelled, KINDS, labelFor, REASONS, splitExtent, suggestionFor } from "./kinds.js";
import { placeOf } from "./passages.js";
import { subjectOf } from "./study.js";

/** @import { Label } from "../../shared/types.d.ts" */
/** @import { ReviewQueue } from "./queue.js" */
/** @import { SpanEditor } from "./span-editor.js" */
/** @import { CardHandlers, Item } from "./types.d.ts" */

const LINKED =
  "This change is here because another annotator decided differently on some of the same words.";

/** Makes a list of terms, each followed by its content. */
function facts(/** @type {[string, Node | string][]} */ rows) {
  const cells = rows.flatMap(([term, content]) => [
    element("dt", {}, term),
    element("dd", term === "Suggested" ? { id: "suggestion" } : {}, content),
  ]);
  return element("dl", { className: "labels" }, ...cells);
}

/** Says which of its word's induced senses a group is, and what sets it apart. */
function inducedLead(/** @type {Item} */ { of = [1, 1], words = [] }) {
  const which = of[1] > 1 ? `Group ${of[0]} of ${of[1]}` : "The word's only group";
  const near = words.length ? ` Often near: ${words.join(", ")}.` : "";
  return `${which}, with the most typical uses first.${near}`;
}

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
   * Returns the card's elements.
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
          names.size === 1 && (isListed || !this.editor) ? `${[...names][0]} · ${name}` : name,
        ),
        element("small", {}, place),
        button("←", () => handlers.move(-1), "Previous finding"),
        button("→", () => handlers.move(1), "Next finding"),
      ),
      ...(item.isGroup
        ? this.group(concealed, suggestion)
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

  /** Says beside the buttons how many sentences a decision covers. */
  countTicked() {
    const ticked = this.item.members.filter((at) => !this.leftOut.has(at)).length;
    for (const count of allOf("#card .ticked"))
      count.textContent = `This covers ${counted(ticked, "ticked sentence")}. `;
  }

  /** Makes the old and the new span, each marked in the sentence, if a decision has moved it. */
  redrawn() {
    const { useList, members, isGroup } = this.item;
    const found = !isGroup && this.decisions[0] && this.queue.redrawn(useList, members[0]);
    if (!found) return "";
    const hadSpan = this.present().some((label) => label.label !== "O");
    const now = found.sentences.map((sentence) => sentenceElement(sentence, 120));
    return facts([
      ["Was", hadSpan ? sentenceElement(this.word.sentences[members[0]], 120) : "No span"],
      ["Is now", now[0] ? element("div", {}, ...now) : "No span"],
    ]);
  }

  /** Returns the card in a sentence, for a screen reader, which does not say what is marked. */
  spoken() {
    const { item } = this;
    if (item.isGroup) return `${KINDS[item.kind] ?? "A block"}: ${item.members.length} uses.`;
    const sentence = this.word.sentences[item.members[0]];
    const names = this.present().map((label) => label.name);
    return `“${sentence[1]}” in: ${sentence.join("")} Present label: ${names.join(", ") || "none"}.`;
  }

  present() {
    return this.tag.values[this.item.members[0]].map((at) => this.tag.labels[at]);
  }

  /** Returns the labels that annotators chose, if this is a conflict. */
  voted() {
    const values = new Set(this.item.votes?.flatMap((vote) => vote.label ?? []));
    return [...values].map((value) => labelFor(this.item.useList, value));
  }

  /** Returns the stored decision on an instance, even an outdated one. */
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
      `You decided when this had “${name}”. The label has changed since.`,
    );
  }

  /**
   * Makes one use's sentence, with its present label and the suggestion or the votes.
   * @param {boolean} concealed
   * @param {boolean} omitsSuggestions
   * @param {Label | undefined} suggestion
   * @param {HTMLElement[]} types The choices, which on a span belong beside its words.
   */
  single(concealed, omitsSuggestions, suggestion, types) {
    const { item, editor } = this;
    const present = this.present().map((label) => labelWithExamples(item, label));
    /** @type {[string, Node | string][]} */
    const rows = [["Present", present.length ? element("div", {}, ...present) : "No label"]];
    if (!concealed) rows.push(["Suggested", this.suggested(suggestion)]);
    else if (!omitsSuggestions)
      rows.push(["Suggested", element("small", {}, "Hidden until you have chosen")]);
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

  /** Makes the suggestion, with its examples and what speaks against it. */
  suggested(/** @type {Label | undefined} */ suggestion) {
    const { item } = this;
    const rare = item.judged ? "" : element("small", {}, "Too few examples to judge");
    if (!suggestion) return rare || "None: the present label fits best";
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
   * Makes a row for what each annotator said of a conflict.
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
      } else said.append(action === "unsure" ? "Unsure" : "No choice");
      if (comment) said.prepend(element("p", { className: "comment" }, comment));
      return [annotator, said];
    });
  }

  /**
   * Makes a group's list of members, each with a checkbox, and the labels to compare it with.
   * @param {boolean} concealed
   * @param {Label | undefined} suggestion
   */
  group(concealed, suggestion) {
    const { item, tag } = this;
    const around = concealed ? undefined : tag.labels[item.surroundings];
    const where = around
      ? `They are more like the uses labelled “${around.name}” than the rest of their label.`
      : "They are close to each other, and apart from the rest of their label.";
    const why = item.of ? inducedLead(item) : concealed ? "" : (REASONS[item.kind] ?? where);
    const lead = item.queued ? [element("b", {}, `${KINDS[item.kind]}. `), why] : [];
    const members = item.members.map((instance) => {
      const box = element("input", { type: "checkbox", checked: !this.leftOut.has(instance) });
      box.onchange = () => {
        this.leftOut[box.checked ? "delete" : "add"](instance);
        this.countTicked();
      };
      const text = element("div", {}, ...instanceItem(this.word, instance, [tag]).childNodes);
      text.querySelector(".about > :last-child")?.replaceChildren(placeOf(item.useList, instance));
      const said = [
        this.queue.summary({ ...item, members: [instance] }),
        this.stored(instance)?.comment,
      ];
      if (said.some(Boolean))
        text.append(element("p", { className: "comment" }, said.filter(Boolean).join(": ")));
      text.style.minWidth = "0";
      const edit = button("Edit spans", () =>
        this.handlers.open(this.queue.single(item.useList, instance)),
      );
      return element(
        "li",
        {},
        element("label", {}, box, text),
        item.useList.anchors?.[instance] ? edit : "",
      );
    });
    const own = tag.values[item.members[0]];
    const other = suggestion ? "Suggested" : "Nearest other label";
    const compared = item.nearest.filter(([at]) => !concealed || own.includes(at));
    /** @type {[string, Node][]} */
    const rows = compared.map(([at]) => [
      own.includes(at) ? "Rest of their label" : other,
      labelWithExamples(item, tag.labels[at]),
    ]);
    const applies = ` Decisions and comments apply to the ticked ones of these ${members.length}.`;
    return [
      element("p", {}, ...lead, applies),
      ...(item.caveats ?? []).map((caveat) =>
        element("p", { className: "warning caveat" }, caveat),
      ),
      item.kind === "identical"
        ? this.sideBySide(members)
        : element("ul", { className: "sentences members" }, ...members),
      rows.length ? facts(rows) : "",
    ];
  }

  /** Puts the members' list items in a column for each present label. */
  sideBySide(/** @type {HTMLElement[]} */ listed) {
    const given = this.item.members.map((at) => this.item.useList.labels[at]);
    const columns = [...new Set(given)].map((label) =>
      element(
        "ul",
        { className: "sentences members" },
        ...listed.filter((_, at) => given[at] === label),
      ),
    );
    return element("div", { className: "sides" }, ...columns);
  }
}
