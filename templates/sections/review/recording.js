// Turns a choice on a card into stored decisions. One choice can decide several uses: every ticked
// member of a group, or every span and token that an edit of boundaries touches.

import { timeAfter, withComment } from "./decision-versions.js";
import { splitExtent } from "./kinds.js";
import { spanOf } from "./passages.js";
import { overlap } from "./span-sheet.js";
import { labelNamed, subjectOf } from "./study.js";

/** @import { ReviewQueue } from "./queue.js" */
/** @import { Choice, Decision, Anchor, Item } from "./types.d.ts" */

const UNDECIDED = { action: "none", new_label: "", comment: "", mode: "", time: "", edits: "" };

/** Writes choices and comments to the store, each as one step that Undo can reverse. */
export class Recorder {
  /** @param {ReviewQueue} queue */
  constructor(queue) {
    this.queue = queue;
    this.store = queue.store;
    /** Whether the last step is a comment that is still being typed. */
    this.isTyping = false;
    /** @type {Map<number, string>} */
    this.keptComments = new Map();
    /** @type {Map<number, Decision>} As they were when the comment box took the focus. */
    this.beforeTyping = new Map();
  }

  /** Ends the comment that is being typed. */
  stopTyping() {
    this.isTyping = false;
    this.keptComments.clear();
    this.beforeTyping.clear();
  }

  /**
   * Stores a change to the decisions on some uses, as one step to undo.
   * @param {Item} item
   * @param {number[]} uses
   * @param {(earlier: Decision, at: number) => Partial<Decision>} changesTo
   */
  record({ useList, key }, uses, changesTo) {
    const { store } = this;
    if (uses.length) store.begin(key);
    for (const at of uses) {
      const subject = subjectOf(useList, at);
      const shown = { sentence: store.study.sentenceOf(subject), label: useList.labels[at] };
      const earlier = store.get(subject) ?? { ...subject, ...shown, ...UNDECIDED };
      store.put({
        annotator: store.annotator,
        decision: { ...earlier, ...changesTo(earlier, at) },
      });
    }
  }

  /**
   * Stores a choice on a card's ticked uses, and returns the uses whose decisions that has set.
   * @param {Item} item
   * @param {number[]} ticked
   * @param {Choice} choice
   * @param {string} mode
   */
  decide(item, ticked, choice, mode) {
    const { useList } = item;
    /** @type {Map<number, string>} */
    const labels = new Map();
    for (const at of ticked) {
      const anchor = useList.anchors?.[at];
      if (!anchor) labels.set(at, this.labelWithoutTokens(item, at, choice));
      else for (const entry of this.spanLabels(item, anchor, choice, labels)) labels.set(...entry);
    }
    this.shareLabels(item, ticked, labels);
    this.record(item, [...labels.keys()], (earlier, at) => {
      const [label, chosen] = [useList.labels[at], labels.get(at) ?? ""];
      const isNew = useList.anchors
        ? !labelNamed(useList, splitExtent(chosen)[0])
        : choice.action === "new";
      const kept = choice.action === "unsure" && ticked.includes(at) ? "unsure" : "keep";
      const action = chosen === label ? kept : isNew ? "new" : "change";
      return {
        label,
        mode,
        time: timeAfter(earlier),
        action,
        new_label: chosen === label ? "" : chosen,
      };
    });
    return [...labels.keys()];
  }

  /**
   * Copies a span's new label to every listed word inside that span. Keeping a label, by contrast,
   * answers only the card's own use.
   * @param {Item} item
   * @param {number[]} ticked
   * @param {Map<number, string>} labels
   */
  shareLabels(item, ticked, labels) {
    for (const [anchor, label] of [...labels]) {
      const uses = [...(item.useList.anchors?.[anchor]?.uses.keys() ?? [])];
      for (const at of uses.length > 1 ? uses : []) {
        const present = this.queue.decisionOn(item, at)?.new_label || item.useList.labels[at];
        if (ticked.includes(at) || label !== present) labels.set(at, label);
        else labels.delete(at);
      }
    }
  }

  /**
   * Returns a use's new label where the page lacks its sentence's tokens. A new type keeps any
   * boundaries that were already chosen or suggested for the span.
   * @param {Item} item
   * @param {number} at
   * @param {Choice} choice
   */
  labelWithoutTokens(item, at, { label, source }) {
    const { useList, kind, suggestion } = item;
    if (!label) return useList.labels[at];
    if (!useList.names || source === "vote" || label === "O" || splitExtent(label)[1]) return label;
    const decided = this.queue.decisionOn(item, at)?.new_label;
    const placed =
      (decided !== "O" && decided) || (kind === "missed" && suggestion) || useList.labels[at];
    return label + placed.slice(splitExtent(placed)[0].length);
  }

  /**
   * Returns the new labels of all uses in a sentence that a choice on one span changes.
   * @param {Item} item
   * @param {Anchor} own
   * @param {Choice} choice
   * @param {Map<number, string>} pending
   */
  spanLabels({ useList }, own, { label, source, selection, edit }, pending) {
    const sheet = this.queue.sheetOf(useList, own, pending);
    const given = useList.labels[own.at];
    if (!(label || edit)) return sheet.assign(own, given);
    if (source === "vote" || splitExtent(label)[1]) return sheet.assign(own, label);
    const held = sheet.spanOn(own) ?? spanOf(own, given) ?? own;
    const run = selection ?? held;
    const labels =
      edit || !spanOf(run, label) ? sheet[edit ?? "clear"](run) : sheet.place(run, label, own);
    // The card also counts as answered if the span on its words is now stored under another use.
    const touched = [...labels].flatMap(
      ([at, value]) => spanOf(useList.anchors?.[at] ?? own, value) ?? [],
    );
    const isAnswered = [run, ...touched].some((span) => overlap(span, held));
    if (isAnswered && !labels.has(own.at)) {
      labels.set(own.at, this.queue.spanLabel(useList, own.at));
    }
    return labels;
  }

  /**
   * Records the comment that is being typed, as one step to undo.
   * @param {Item} item
   * @param {number[]} ticked
   * @param {string} typed
   * @param {string} shown What the box held at first. A member's other comment is kept before it.
   */
  comment(item, ticked, typed, shown) {
    this.record(item, ticked, (earlier, at) => {
      const { comment, action, time } = earlier;
      if (!this.keptComments.has(at)) this.keptComments.set(at, comment === shown ? "" : comment);
      // Text that was only passed through while typing does not count as deleted.
      if (!this.beforeTyping.has(at)) this.beforeTyping.set(at, earlier);
      const text = [this.keptComments.get(at), typed].filter(Boolean).join("\n");
      return {
        ...withComment(this.beforeTyping.get(at) ?? earlier, text),
        time: action === "none" ? timeAfter(earlier) : time,
      };
    });
    if (ticked.length && this.isTyping) this.store.history.pop();
    this.isTyping ||= ticked.length > 0;
  }
}
