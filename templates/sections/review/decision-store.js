// Keeps annotators' decisions in the browser's localStorage. Later releases must go on reading this
// layout.
//
// Each decision has its own entry, so two tabs cannot overwrite each other. An entry's key names
// the annotator and the use, but not the site. The work therefore survives when a packet is rebuilt
// or moved. All local files may share one storage, so `ReviewedStudy` (study.js) decides which
// entries belong to this page.

import { validDecision } from "./decision-files.js";
import { differ, joined, withComment } from "./decision-versions.js";
import { DownloadLog } from "./download-log.js";
import { subjectParts } from "./study.js";

/** @import { ReviewedStudy } from "./study.js" */
/** @import { Decision, Entry, Signed, Step, Subject } from "./types.d.ts" */

const DECISION_PREFIX = "wordstrata:decision:1:";
// An adjudicator may be one of the annotators, and use the same browser.
const RULING_PREFIX = "wordstrata:ruling:1:";
const STUDY_PREFIX = "wordstrata:study:1:";
const ANNOTATOR_KEY = "wordstrata:annotator";
const ADJUDICATOR_KEY = "wordstrata:adjudicator";

/**
 * Returns an entry's decisions, the latest first. There are several if packets gave the same use
 * different labels.
 */
function versionsOf(/** @type {Entry | undefined} */ entry) {
  return entry ? [entry.decision, ...(entry.others ?? [])] : [];
}

/** The stored decisions of all annotators who use this browser, with a history for Undo. */
export class DecisionStore {
  /**
   * @param {ReviewedStudy} study
   * @param {boolean} isAdjudication Whether the decisions are an adjudicator's.
   */
  constructor(study, isAdjudication = false) {
    this.study = study;
    this.isAdjudication = isAdjudication;
    this.prefix = isAdjudication ? RULING_PREFIX : DECISION_PREFIX;
    /** @type {Map<string, Entry>} */
    this.entries = new Map();
    /** @type {Map<string, string>} What else is stored, such as answers to questions. */
    this.notes = new Map();
    /** @type {Set<string>} The keys whose last change did not reach the storage. */
    this.unstored = new Set();
    /** @type {Step[]} Steps to undo. */
    this.history = [];
    this.annotator = "";
    this.nameKey = isAdjudication ? ADJUDICATOR_KEY : ANNOTATOR_KEY;
    /** @type {DownloadLog} */
    this.downloads = new DownloadLog(this);
    this.works = this.attempt((storage) => {
      for (const key of Object.keys(storage)) this.adopt(key, storage.getItem(key));
      // Release 0.2.0 kept an adjudicator's name where it kept an annotator's.
      const shared = storage.getItem(ANNOTATOR_KEY) ?? "";
      const last =
        storage.getItem(this.nameKey) ||
        (isAdjudication && this.decisionsOf(shared)[0] ? shared : "");
      // Each tab keeps its own name. A new one starts with the last that was used.
      this.annotator = sessionStorage.getItem(this.nameKey) || last;
      storage.setItem(this.nameKey, last);
      sessionStorage.setItem(this.nameKey, this.annotator);
    });
  }

  /** Calls `use` with localStorage, and returns false if the storage is blocked or full. */
  attempt(/** @type {(storage: Storage) => void} */ use) {
    try {
      use(localStorage);
      return true;
    } catch {
      return false;
    }
  }

  /**
   * Copies one value from the storage into memory, at the start or after another tab wrote it. An
   * entry that cannot be read is ignored, and stays in the storage untouched.
   * @param {string} key
   * @param {string | null} value
   */
  adopt(key, value) {
    if (!key.startsWith(this.prefix)) {
      if (key.startsWith("wordstrata:")) this.notes.set(key, value ?? "");
      return;
    }
    this.entries.delete(key);
    // Undoing a step here would take back what another tab has done since.
    const touched = this.history.map((step) => step.before.has(key));
    this.history = this.history.slice(touched.lastIndexOf(true) + 1);
    try {
      const entry = JSON.parse(value ?? "");
      const [decision, ...others] = versionsOf(entry).flatMap(
        (version) => validDecision(version) ?? [],
      );
      if (decision && typeof entry.annotator === "string") {
        this.entries.set(key, { ...entry, decision, others });
      }
    } catch {}
  }

  /** Stores a value other than a decision, such as the answer to a question. */
  note(/** @type {string} */ key, /** @type {string} */ value) {
    this.notes.set(key, value);
    this.attempt((storage) => storage.setItem(key, value));
  }

  /** Returns the storage key of an annotator's decision on a use. */
  keyOf(/** @type {Subject} */ subject, annotator = this.annotator) {
    return this.prefix + JSON.stringify([annotator, ...subjectParts(subject)]);
  }

  /** Returns the decision in an entry that belongs to this page, if there is one. */
  shownOf(/** @type {Entry | undefined} */ entry) {
    const versions = versionsOf(entry);
    return (
      versions.find((version) => this.study.fits(version)) ??
      versions.find((version) => this.study.holds(version))
    );
  }

  /** Returns an annotator's decision on a use, if there is one. */
  get(/** @type {Subject} */ subject, annotator = this.annotator) {
    return this.shownOf(this.entries.get(this.keyOf(subject, annotator)));
  }

  /** Returns an annotator's decisions in this study, sorted by key. */
  decisionsOf(annotator = this.annotator) {
    return [...this.entries]
      .filter(([, entry]) => entry.annotator === annotator)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .flatMap(([, entry]) => this.shownOf(entry) ?? []);
  }

  /** Returns the names that have work in this study. Work with no name is under "". */
  names() {
    const shown = [...this.entries.values()].filter((entry) => this.shownOf(entry));
    return [...new Set(shown.map((entry) => entry.annotator))].sort();
  }

  /**
   * Returns the entries that do not belong to this page, but come from a packet that shares some
   * sentences with it, such as an earlier build.
   */
  foreignEntries() {
    const { study } = this;
    const entries = [...this.entries.values()];
    const related = new Set([study.id]);
    for (const { project, decision } of entries) {
      if (study.fingerprints.has(decision.fingerprint)) related.add(project);
    }
    for (const [key, sample] of this.notes) {
      if (
        key.startsWith(STUDY_PREFIX) &&
        sample.split(" ").some((fingerprint) => study.fingerprints.has(fingerprint))
      )
        related.add(key.slice(STUDY_PREFIX.length));
    }
    return entries.filter((entry) => related.has(entry.project) && !this.shownOf(entry));
  }

  /**
   * Starts a step that Undo can reverse. `card` is the key of the card that is being decided, or ""
   * when a file is loaded or work moves to another name.
   */
  begin(card = "") {
    this.history.push({ annotator: this.annotator, before: new Map(), card });
    const key = STUDY_PREFIX + this.study.id;
    if (!this.notes.has(key)) this.note(key, this.study.sample.join(" "));
  }

  /**
   * Changes an entry, and remembers its old value in the current Undo step.
   * @param {string} key
   * @param {string} annotator
   * @param {Decision[]} versions
   */
  change(key, annotator, [decision, ...others]) {
    const before = this.history.at(-1)?.before;
    if (!before?.has(key)) before?.set(key, this.entries.get(key));
    this.write(key, decision && { annotator, decision, others, project: this.study.id });
  }

  /**
   * Stores a decision. An earlier decision on the same use is kept too if it was made in a packet
   * that gave the use another label.
   */
  put(/** @type {Signed} */ { annotator, decision }) {
    const key = this.keyOf(decision, annotator);
    const isReplaced = (/** @type {Decision} */ version) =>
      version.label === decision.label || (this.study.holds(decision) && this.study.fits(version));
    const others = versionsOf(this.entries.get(key)).filter((version) => !isReplaced(version));
    this.change(key, annotator, [decision, ...others]);
  }

  /** Removes a decision that a loaded file withdraws, as part of the current Undo step. */
  withdraw(/** @type {Signed} */ signed) {
    const key = this.keyOf(signed.decision, signed.annotator);
    const versions = versionsOf(this.entries.get(key));
    const rest = versions.filter((version) => version.time !== signed.decision.time);
    this.downloads.withdraw(signed);
    if (rest.length < versions.length) this.change(key, signed.annotator, rest);
  }

  /** Merges a loaded decision with the stored one, and returns the old version and the result. */
  join(/** @type {Signed} */ { annotator, decision }) {
    const entry = this.entries.get(this.keyOf(decision, annotator));
    const present = this.study.holds(decision)
      ? this.shownOf(entry)
      : versionsOf(entry).find((version) => version.label === decision.label);
    const result = joined(present, decision);
    this.put({ annotator, decision: result });
    return { present, result };
  }

  /**
   * Moves the decisions under another name to the current annotator, as part of the current Undo
   * step.
   * @param {string} other
   * @param {"theirs" | "mine"} [winner] Without one, those that differ are left where they are.
   */
  takeOver(other, winner) {
    for (const theirs of this.decisionsOf(other)) {
      const mine = this.get(theirs);
      if (differ(mine, theirs) && !winner) continue;
      const chosen = winner && differ(mine, theirs) ? { mine, theirs }[winner] : undefined;
      this.put({ annotator: this.annotator, decision: joined(mine, theirs, chosen) });
      const key = this.keyOf(theirs, other);
      // A full storage must not lose the only stored copy.
      if (this.unstored.has(this.keyOf(theirs)) && !this.unstored.has(key)) continue;
      const rest = versionsOf(this.entries.get(key)).filter((version) => version !== theirs);
      this.change(key, other, rest);
    }
  }

  /** Undoes the last step, including any change of name in it, and returns that step. */
  undo() {
    const step = this.history.pop();
    if (!step) return undefined;
    for (const [key, entry] of step.before) {
      const undone = step.card ? this.entries.get(key) : undefined;
      const isSent = undone && this.downloads.wasSent(undone);
      const restored = this.shownOf(entry);
      if (isSent && undone.decision.time !== restored?.time) this.downloads.withdraw(undone);
      if (isSent && entry && restored === entry.decision) {
        // Comment lines that Undo removes are already in a downloaded file, so mark them as
        // deleted.
        const decision = { ...restored, ...withComment(undone.decision, restored.comment) };
        this.write(key, { ...entry, decision });
      } else this.write(key, entry);
    }
    if (step.annotator !== this.annotator) this.become(step.annotator);
    return step;
  }

  /**
   * Writes an entry to the storage, or removes it if it is undefined. A failed write is recorded in
   * `unstored`, so that the page can warn before it closes.
   * @param {string} key
   * @param {Entry | undefined} entry
   */
  write(key, entry) {
    if (entry) this.entries.set(key, entry);
    else this.entries.delete(key);
    const stored = this.attempt((storage) =>
      entry ? storage.setItem(key, JSON.stringify(entry)) : storage.removeItem(key),
    );
    this.works &&= stored;
    if (stored || !entry) this.unstored.delete(key);
    else this.unstored.add(key);
  }

  /** Switches to another annotator. */
  become(/** @type {string} */ annotator) {
    this.annotator = annotator;
    this.attempt((storage) => {
      for (const each of [sessionStorage, storage]) each.setItem(this.nameKey, annotator);
    });
  }
}
