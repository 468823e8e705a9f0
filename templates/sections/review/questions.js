// Work in this browser that the page does not show. Each question is derived from the storage, so
// it stays through reloads and tabs until it is answered.

import { button, element } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { WITHDRAWN } from "./decision-files.js";
import { differ } from "./decision-versions.js";

/** @import { DecisionStore } from "./decision-store.js" */
/** @import { Decision, QuestionHandlers } from "./types.d.ts" */

const ANSWER_PREFIX = "wordstrata:apart:1:";

/** Tells whether a decision says anything. A deleted comment leaves one that does not. */
export function isWork(/** @type {Decision} */ decision) {
  return !["none", WITHDRAWN].includes(decision.action) || !!decision.comment.trim();
}

/** Returns "3 decisions by Ann". */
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

/** Returns the key of the answer that another name's work is not the present annotator's. */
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
  // A name stays someone else's, but new work with no name may be anyone's.
  const times = work.map((decision) => decision.time).sort();
  const answer = name ? "apart" : `${work.length} ${times.at(-1)}`;
  if (store.notes.get(answerKey(store, name)) === answer) return [];
  const leave = button("Not mine: leave them", () => handlers.note(answerKey(store, name), answer));
  if (!work.every((decision) => differ(store.get(decision), decision))) {
    const move = button(`They are mine: move them to ${me}`, () => handlers.move(name));
    return [kept, move, leave, ...resume];
  }
  const ids = work.slice(0, 5).map((decision) => `${decision.word} ${decision.id}`);
  return [
    `${kept} ${me} decided otherwise on ${ids.join(", ")}${work.length > 5 ? " and more" : ""}. ` +
      "If both are yours, which should stand? All comments are kept.",
    button(`Replace those by ${me}`, () => handlers.move(name, "theirs")),
    button(`Keep those by ${me}`, () => handlers.move(name, "mine")),
    leave,
  ];
}

/**
 * Makes the notes on work from related packets. It may be another owner's text, so it is only
 * offered as a file of its own.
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
      `Kept, but left out of your downloads: ${workBy(name, work)} from another packet, ` +
        "on sentences or labels that are not on this page.",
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
