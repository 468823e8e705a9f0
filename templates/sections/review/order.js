// Orders the cards so that those which resemble confirmed errors come first. The order is computed
// from the stored decisions alone, so Undo reverses what was learnt, and a reload gives the same
// order.

import { counted } from "../../shared/numbers.js";
import { isUnlabelled, splitExtent, suggestionFor } from "./kinds.js";
import { Learner, priorOdds } from "./learning.js";
import { subjectOf } from "./study.js";

/** @import { Decision, Item, Suspect } from "./types.d.ts" */

const RECENT_CARDS = 20;
const FEWEST_RECENT = 5;
const OF_EXTENTS = ["missed", "boundary", "spurious"];

/** Tells whether a card asks if a label is wrong, and was not answered in an earlier round. */
function isSuspect(/** @type {Item} */ item) {
  const isOfLabel = item.useList.names || !(item.isGroup || isUnlabelled(item));
  return !!isOfLabel && !item.answered && !!(item.queued || item.reserve);
}

/**
 * Returns the features of a card from which learning.js predicts an error.
 * @param {Item} item
 * @returns {Suspect}
 */
function suspectOf(item) {
  const { useList, members, kind, sketch = "" } = item;
  const { word } = subjectOf(useList, members[0]);
  // Outside an audit across words, two words may have labels of one name that mean different things.
  const [label, suggested] = [useList.labels[members[0]], suggestionFor(item)?.label ?? ""].map(
    (value) => (useList.names ? splitExtent(value)[0] : `${word} ${value}`),
  );
  return OF_EXTENTS.includes(kind)
    ? { word, label: `\n${kind}`, suggested: `\n${kind}`, sketch }
    : { word, label, suggested, sketch };
}

/** The current order of the cards, and the count of recent errors. */
export class QueueOrder {
  /**
   * @param {Item[]} items In the fixed order.
   * @param {(item: Item) => (Decision | undefined)[]} decisionsOn
   * @param {boolean} learns
   */
  constructor(items, decisionsOn, learns) {
    this.decisionsOn = decisionsOn;
    this.suspects = items.filter(isSuspect);
    /**
     * The cards that answers can reorder. The annotator is asked as many as were queued at first.
     */
    this.pool = learns ? this.suspects : [];
    this.size = this.pool.filter((item) => item.queued).length;
    const pooled = new Set(this.pool);
    this.others = items.filter((item) => !pooled.has(item));
    this.priors = this.pool.map((item, place) => priorOdds(place, item.score));
    this.learner = new Learner(this.pool.map(suspectOf));
    this.fit = { answers: "[]", odds: this.priors };
  }

  /**
   * Returns when a card was last decided, whether all its uses are, and the share that were errors.
   */
  answerOn(/** @type {Item} */ item) {
    const made = this.decisionsOn(item).flatMap((decision) => decision ?? []);
    const judged = made.filter((decision) => decision.action !== "unsure");
    const time =
      made
        .map((decision) => decision.time)
        .sort()
        .at(-1) ?? "";
    const errors = judged.filter((decision) => decision.action !== "keep").length;
    // A card about the same wording with different labels counts as an error if either side is
    // wrong.
    const share = item.kind === "identical" ? Math.sign(errors) : errors / judged.length;
    const isDecided = made.length === item.members.length;
    return { time, isDecided, error: judged.length ? share : undefined };
  }

  /** Returns all cards in their current order as `items`, and the queued ones as `asked`. */
  arranged() {
    const { pool, priors } = this;
    const given = pool.map((item) => this.answerOn(item));
    /** @type {[number, number][]} */
    const answers = given.flatMap(({ error }, at) => (error === undefined ? [] : [[at, error]]));
    if (this.fit.answers !== JSON.stringify(answers)) {
      const odds = this.learner.shifts(priors, answers).map((shift, at) => priors[at] + shift);
      this.fit = { answers: JSON.stringify(answers), odds };
    }
    const [{ odds }, places] = [this.fit, [...pool.keys()]];
    const decided = places.filter((at) => given[at].isDecided);
    decided.sort(
      (a, b) => Number(given[a].time > given[b].time) - Number(given[a].time < given[b].time),
    );
    const open = places.filter((at) => !given[at].isDecided).sort((a, b) => odds[b] - odds[a]);
    const ordered = [...decided, ...open].map((at) => pool[at]);
    const count = Math.max(this.size, decided.length);
    const asked = [...ordered.slice(0, count), ...this.others.filter((item) => item.queued)];
    const rest = [...ordered.slice(count), ...this.others.filter((item) => !item.queued)];
    return { items: [...asked, ...rest], asked };
  }

  /** Says how many of the latest cards were errors, once there are enough to tell. */
  recentYield() {
    const judged = this.suspects
      .map((item) => this.answerOn(item))
      .filter((answer) => answer.error !== undefined);
    const recent = judged.sort((a, b) => (a.time < b.time ? -1 : 1)).slice(-RECENT_CARDS);
    if (recent.length < FEWEST_RECENT) return "";
    return `${counted(recent.filter((answer) => answer.error).length, "error")} in your last ${recent.length} cards`;
  }
}
