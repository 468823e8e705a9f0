// Annotators' work in browser storage. Later releases must go on reading this layout.
//
// Each decision has its own entry, so two tabs cannot overwrite each other. Its key holds the
// annotator and the instance, and nothing of the site, so it outlives a rebuild or a move, and
// packets of every release share it. All local files may share one storage, so the study decides
// which entries are this page's.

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

/** Returns all decisions in an entry, the last made first. */
function versionsOf(/** @type {Entry | undefined} */ entry) {
  return entry ? [entry.decision, ...(entry.others ?? [])] : [];
}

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

  /** Calls `use` on the storage, and tells whether that worked. */
  attempt(/** @type {(storage: Storage) => void} */ use) {
    try {
      use(localStorage);
      return true;
    } catch {
      return false;
    }
  }

  /**
   * Takes in a stored value. An entry that cannot be read is left in the storage as it is.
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

  /** Stores a value that is no decision. */
  note(/** @type {string} */ key, /** @type {string} */ value) {
    this.notes.set(key, value);
    this.attempt((storage) => storage.setItem(key, value));
  }

  /** Returns the storage key of an annotator's decision on a subject. */
  keyOf(/** @type {Subject} */ subject, annotator = this.annotator) {
    return this.prefix + JSON.stringify([annotator, ...subjectParts(subject)]);
  }

  /** Returns the decision in an entry that is this study's, if there is one. */
  shownOf(/** @type {Entry | undefined} */ entry) {
    const versions = versionsOf(entry);
    return (
      versions.find((version) => this.study.fits(version)) ??
      versions.find((version) => this.study.holds(version))
    );
  }

  /** Returns an annotator's decision on a subject, if there is one. */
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

  /** Returns the entries that are not this study's, from packets that share sentences with it. */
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

  /** Starts a step that can be undone: on the card with this key, or else a load or a move. */
  begin(card = "") {
    this.history.push({ annotator: this.annotator, before: new Map(), card });
    const key = STUDY_PREFIX + this.study.id;
    if (!this.notes.has(key)) this.note(key, this.study.sample.join(" "));
  }

  /**
   * Changes an entry, as part of the present step.
   * @param {string} key
   * @param {string} annotator
   * @param {Decision[]} versions
   */
  change(key, annotator, [decision, ...others]) {
    const before = this.history.at(-1)?.before;
    if (!before?.has(key)) before?.set(key, this.entries.get(key));
    this.write(key, decision && { annotator, decision, others, project: this.study.id });
  }

  /** Stores a decision. One that was made on another packet's label stays, for that packet. */
  put(/** @type {Signed} */ { annotator, decision }) {
    const key = this.keyOf(decision, annotator);
    const isReplaced = (/** @type {Decision} */ version) =>
      version.label === decision.label || (this.study.holds(decision) && this.study.fits(version));
    const others = versionsOf(this.entries.get(key)).filter((version) => !isReplaced(version));
    this.change(key, annotator, [decision, ...others]);
  }

  /** Applies a withdrawal from a file, as part of the present step. */
  withdraw(/** @type {Signed} */ signed) {
    const key = this.keyOf(signed.decision, signed.annotator);
    const versions = versionsOf(this.entries.get(key));
    const rest = versions.filter((version) => version.time !== signed.decision.time);
    this.downloads.withdraw(signed);
    if (rest.length < versions.length) this.change(key, signed.annotator, rest);
  }

  /** Joins a decision with the stored one. Returns that one as it was, and the result. */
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
   * Moves another name's decisions to the present annotator, as part of the present step.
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

  /** Takes back the last step, with any change of name that was part of it, and returns the step. */
  undo() {
    const step = this.history.pop();
    if (!step) return undefined;
    for (const [key, entry] of step.before) {
      const undone = step.card ? this.entries.get(key) : undefined;
      const isSent = undone && this.downloads.wasSent(undone);
      const restored = this.shownOf(entry);
      if (isSent && undone.decision.time !== restored?.time) this.downloads.withdraw(undone);
      if (isSent && entry && restored === entry.decision) {
        // The file's lines that the comment loses must count as deleted.
        const decision = { ...restored, ...withComment(undone.decision, restored.comment) };
        this.write(key, { ...entry, decision });
      } else this.write(key, entry);
    }
    if (step.annotator !== this.annotator) this.become(step.annotator);
    return step;
  }

  /**
   * Stores an entry, or removes it if it is undefined. A failure is noted.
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
