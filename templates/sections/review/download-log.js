// Records which decisions have been downloaded in a file, and which of those were undone
// afterwards.
//
// `merge` may get both an earlier and a later file, so the later file must name the decisions that
// it takes back. Such a withdrawal is a copy of the undone decision with the action "withdrawn".
// annotation/outcomes.py applies it.

import { RULING_MODE, validDecision, WITHDRAWN } from "./decision-files.js";
import { lineHash, sameName } from "./decision-versions.js";
import { subjectParts } from "./study.js";

/** @import { ReviewedStudy } from "./study.js" */
/** @import { Decision, Signed } from "./types.d.ts" */

const SENT_PREFIX = "wordstrata:sent:1:";
const WITHDRAWN_PREFIX = "wordstrata:withdrawn:1:";

/** Returns a text that identifies a decision by its use and time, whatever its comment. */
function actOf(/** @type {Decision} */ made) {
  return JSON.stringify([...subjectParts(made), made.mode === RULING_MODE, made.time]);
}

/** Returns two hashes: one identifies the decision, and the other also covers its comment. */
function hashesOf(/** @type {Decision} */ made) {
  return [lineHash(actOf(made)), lineHash(actOf(made) + made.action + made.comment)];
}

/**
 * @typedef {object} Store The part of a `DecisionStore` that is needed here.
 * @property {string} annotator
 * @property {boolean} isAdjudication
 * @property {ReviewedStudy} study
 * @property {Map<string, string>} notes
 * @property {(key: string, value: string) => void} note
 * @property {() => Decision[]} decisionsOf
 */

/** What each annotator has downloaded and withdrawn. It is kept among the store's notes. */
export class DownloadLog {
  /** @param {Store} store */
  constructor(store) {
    this.store = store;
  }

  /** Returns the hashes of all decisions that an annotator has downloaded or loaded. */
  sentBy(/** @type {string} */ annotator) {
    return new Set(this.store.notes.get(SENT_PREFIX + annotator.toLowerCase())?.split(" "));
  }

  /** Records that these decisions are safe in a file. */
  noteSent(/** @type {string} */ annotator, /** @type {Decision[]} */ decisions) {
    const hashes = new Set([...this.sentBy(annotator), ...decisions.flatMap(hashesOf)]);
    this.store.note(SENT_PREFIX + annotator.toLowerCase(), [...hashes].join(" "));
  }

  /** Tells whether the present annotator has work on this page that no file holds. */
  hasUnsent() {
    const { store } = this;
    const sent = this.sentBy(store.annotator);
    const work = store
      .decisionsOf()
      .filter((decision) => decision.action !== "none" || decision.comment || decision.edits);
    return [...work, ...this.withdrawals()].some((made) => !sent.has(hashesOf(made)[1]));
  }

  /** Tells whether a decision was downloaded, perhaps with an earlier comment. */
  wasSent(/** @type {Signed} */ { annotator, decision }) {
    return this.sentBy(annotator).has(hashesOf(decision)[0]);
  }

  /** Records that a decision no longer counts, in whichever file it is found. */
  withdraw(/** @type {Signed} */ { annotator, decision }) {
    const record = {
      annotator,
      decision: { ...decision, action: WITHDRAWN, comment: "", edits: "" },
    };
    this.store.note(this.keyOf(record), JSON.stringify(record));
  }

  /** Tells whether a decision has been withdrawn. */
  isWithdrawn(/** @type {Signed} */ signed) {
    return this.store.notes.has(this.keyOf(signed));
  }

  /** Returns the storage key of a decision's withdrawal. */
  keyOf(/** @type {Signed} */ { annotator, decision }) {
    return WITHDRAWN_PREFIX + JSON.stringify([annotator.toLowerCase(), actOf(decision)]);
  }

  /** Returns the present annotator's withdrawals on this page's sentences. */
  withdrawals() {
    const { notes, annotator, isAdjudication, study } = this.store;
    return [...notes].flatMap(([key, value]) => {
      if (!key.startsWith(WITHDRAWN_PREFIX)) return [];
      try {
        const record = JSON.parse(value);
        const made = validDecision(record.decision);
        const isOwn =
          sameName(record.annotator, annotator) && (made?.mode === RULING_MODE) === isAdjudication;
        return made && isOwn && study.holds(made) ? [made] : [];
      } catch {
        return [];
      }
    });
  }
}
