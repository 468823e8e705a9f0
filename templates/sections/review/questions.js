// Asks the annotator about stored work that the page does not show: decisions under another name,
// or from a related packet. The questions are computed from the storage, so they survive reloads
// and appear in every tab until they are answered.

import { button, element } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { WITHDRAWN } from "./decision-files.js";
import { differ } from "./decision-versions.js";
import { placeOf } from "./passages.js";

/** @import { DecisionStore } from "./decision-store.js" */
/** @import { Decision, QuestionHandlers } from "./types.d.ts" */

const ANSWER_PREFIX = "wordstrata:apart:1:";

/**
 * Tells whether a decision holds an answer or a comment. Deleting a lone comment leaves neither.
 */
export function isWork(/** @type {Decision} */ decision) {
  return !["none", WITHDRAWN].includes(decision.action) || !!decision.comment.trim();
}

/** Describes someone's work, as in "3 decisions by Ann". */
export function workBy(/** @type {string} */ name, /** @type {Decision[]} */ decisions) {
  return `${counted(decisions.length, "decision")} ${name ? `by ${name}` : "with no name"}`;
}

/**
 * Returns the work in this study under each name but the present one.
 * @param {DecisionStore} store
 * @returns {[string, Decision[]][]}
 */
export function othersWork(store) {
  return store.names().flatMap((name) => {
    const work = name === store.annotator ? [] : store.decisionsOf(name).filter(isWork);
    return work.length ? [[name, work]] : [];
  });
}

/** Returns the storage key that remembers the answer "Not mine" about another name's work. */
export function answerKey(/** @type {DecisionStore} */ store, /** @type {string} */ other) {
  return ANSWER_PREFIX + JSON.stringify([store.study.id, store.annotator, other]);
}

/**
 * Makes the question about another name's work, unless it has been answered.
 * @param {DecisionStore} store
 * @param {[string, Decision[]]} other
 * @param {QuestionHandlers} handlers
 */
function nameQuestion(store, [name, work], handlers) {
  const me = store.annotator;
  const kept = `This browser also has ${workBy(name, work)}.`;
  const resume = name ? [button(`Go on as ${name}`, () => handlers.rename(name))] : [];
  if (!me) return [kept, ...resume];
  // "Not mine" holds for good for a named person's work. New work with no name is asked about
  // again.
  const times = work.map((decision) => decision.time).sort();
  const answer = name ? "apart" : `${work.length} ${times.at(-1)}`;
  if (store.notes.get(answerKey(store, name)) === answer) return [];
  const leave = button("Not mine: leave them", () => handlers.note(answerKey(store, name), answer));
  if (!work.every((decision) => differ(store.get(decision), decision))) {
    const move = button(`They are mine: move them to ${me}`, () => handlers.move(name));
    return [kept, move, leave, ...resume];
  }
  const ids = work.slice(0, 5).map((decision) => {
    const place = store.study.locate(decision);
    return `${decision.word} (${place ? placeOf(...place) : decision.id})`;
  });
  return [
    `${kept} ${me} decided differently on ${ids.join(", ")}${work.length > 5 ? " and more" : ""}. ` +
      "If both are yours, which should count? All comments are kept.",
    button(`Replace those by ${me}`, () => handlers.move(name, "theirs")),
    button(`Keep those by ${me}`, () => handlers.move(name, "mine")),
    leave,
  ];
}

/**
 * Makes the notes about work from related packets. Its sentences may belong to someone else's
 * corpus, so that work is offered only as a separate file.
 * @param {DecisionStore} store
 * @param {QuestionHandlers} handlers
 */
function foreignWorkNotes(store, handlers) {
  const foreignEntries = store.foreignEntries().filter((entry) => isWork(entry.decision));
  return [...new Set(foreignEntries.map((entry) => entry.annotator))].sort().map((name) => {
    const work = foreignEntries
      .filter((entry) => entry.annotator === name)
      .map((entry) => entry.decision);
    return [
      `This browser also holds ${workBy(name, work)} from another packet, ` +
        "about sentences or labels that are not on this page. Your downloads here leave that work out.",
      button("Save as a separate file", () => handlers.saveApart(name, work)),
    ];
  });
}

/**
 * Makes a paragraph for each open question.
 * @param {DecisionStore} store
 * @param {boolean} mayRename False in a named packet, which asks only about work with no name.
 * @param {QuestionHandlers} handlers
 */
export function questions(store, mayRename, handlers) {
  const asked = othersWork(store)
    .filter(([name]) => mayRename || !name)
    .map((other) => nameQuestion(store, other, handlers));
  return [
    ...asked
      .filter((parts) => parts.length)
      .map((parts) => element("p", { className: "warning" }, ...parts)),
    ...foreignWorkNotes(store, handlers).map((parts) =>
      element("p", { className: "note" }, ...parts),
    ),
  ];
}
