// The bar above the cards, with the annotator's name, the status message, and the buttons that
// download the answers and load them again.

import { saveFile } from "../../shared/downloads.js";
import { byId } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { decodeFile } from "../../shared/sheets.js";
import { RULING_MODE, readDecisions, WITHDRAWN, writeDecisions } from "./decision-files.js";
import { differ, sameName } from "./decision-versions.js";
import { answerKey, isWork, othersWork, questions, workBy } from "./questions.js";

/** @import { DecisionStore } from "./decision-store.js" */
/** @import { Decision, ReviewData, Signed } from "./types.d.ts" */

/** Handles changes of name, downloads and loaded files, and warns before unsaved work is closed. */
export class Toolbar {
  /**
   * @param {DecisionStore} store
   * @param {ReviewData} page
   * @param {() => void} changed
   */
  constructor(store, { file, annotator, rulings }, changed) {
    this.store = store;
    this.file = file;
    this.changed = changed;
    /** What adjudicators ruled on earlier pages. */
    this.rulings = rulings;
    /** The name that the packet was made for, which cannot be changed. */
    this.assigned = annotator;
    if (annotator) store.become(annotator);
    /** The name that the field was last given. */
    this.shownName = "";
    byId("annotator").onchange = () => this.rename(byId("annotator").value.trim().normalize());
    byId("download-json").onclick = () => this.download("json");
    byId("finish").onclick = () => this.download("json");
    byId("download-csv").onclick = () => this.download("csv");
    byId("load").onclick = () => byId("file").click();
    byId("file").onchange = async () => {
      for (const chosen of byId("file").files ?? []) await this.load(chosen);
      byId("file").value = "";
    };
    addEventListener("storage", ({ key, newValue }) => {
      store.adopt(key ?? "", newValue);
      if (key === store.nameKey && newValue) this.follow(newValue);
      changed();
    });
    addEventListener("beforeunload", (event) => {
      if (store.unstored.size || store.downloads.hasUnsent()) event.preventDefault();
    });
  }

  /**
   * Shows a message.
   * @param {...(Node | string)} content
   */
  say(...content) {
    byId("message").className = "";
    byId("message").replaceChildren(...content);
  }

  /** Shows a message as a warning. */
  warn(/** @type {string} */ text) {
    this.say(text);
    byId("message").className = "warning";
  }

  /** Brings the name, the Undo button and the questions about other work up to date. */
  draw() {
    const { store } = this;
    if (this.shownName !== store.annotator) byId("annotator").value = store.annotator;
    this.shownName = store.annotator;
    byId("annotators").replaceChildren(...store.names().map((name) => new Option(name)));
    byId("unsaved").hidden = store.works;
    byId("undo").disabled = !store.history.length;
    const asked = questions(store, !this.assigned, {
      rename: (name) => this.rename(name),
      move: (name, winner) => {
        store.begin();
        store.takeOver(name, winner);
        this.say();
        this.changed();
      },
      note: (key, value) => {
        store.note(key, value);
        this.draw();
      },
      saveApart: (name, decisions) => {
        const saved = this.save("json", name || store.annotator, decisions, "-other-packet");
        if (saved) this.say(`${saved} Send it only to whoever made that packet.`);
      },
    });
    byId("questions").replaceChildren(...asked);
  }

  /**
   * Adopts the name that was entered in another tab, if this tab has no name or another spelling of
   * it.
   */
  follow(/** @type {string} */ name) {
    const { store } = this;
    if (this.assigned) return;
    if (name === store.annotator || (store.annotator && !sameName(name, store.annotator))) return;
    store.become(name);
    store.history = [];
  }

  /** Switches to another name. Each has its own work, so that two people can share a browser. */
  rename(/** @type {string} */ name) {
    const { store } = this;
    const former = store.annotator;
    if (name === former) return;
    const hadWork = store.names().length > 0;
    store.become(name);
    store.history = [];
    store.note(answerKey(store, former), "");
    store.begin();
    this.gatherSpellings();
    if (!former) store.takeOver("");
    if (!store.history[0].before.size) store.history = [];
    this.say();
    // Redrawing the card would swallow the click that took the focus away from the name field.
    if (hadWork) this.changed();
    else this.draw();
  }

  /** Moves work under other spellings of the present name to it. */
  gatherSpellings() {
    const { store } = this;
    for (const name of store.names()) {
      if (name !== store.annotator && sameName(name, store.annotator)) store.takeOver(name);
    }
  }

  /**
   * Saves decisions as a file, and returns a sentence that says so. If no name has been entered, it
   * asks for one and returns "".
   * @param {"json" | "csv"} type
   * @param {string} annotator
   * @param {Decision[]} decisions
   */
  save(type, annotator, decisions, suffix = "") {
    if (!annotator) {
      this.warn("Enter your name first, so that the file can say who decided.");
      byId("annotator").focus();
      return "";
    }
    const content = new Blob([writeDecisions(type, this.file, annotator, decisions)]);
    const stem = annotator.replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 60);
    const name = `${this.store.isAdjudication ? "adjudication" : "decisions"}-${stem}${suffix}.${type}`;
    saveFile(content, name);
    for (const made of decisions) this.store.unstored.delete(this.store.keyOf(made, annotator));
    this.store.downloads.noteSent(annotator, decisions);
    return `${counted(decisions.filter(isWork).length, "decision")} downloaded as ${name}.`;
  }

  /**
   * Downloads the annotator's decisions on this page, and warns of any work that the file leaves
   * out.
   */
  download(/** @type {"json" | "csv"} */ type) {
    const { store } = this;
    const withdrawals = store.downloads.withdrawals();
    const earlier = this.rulings.filter(
      (ruling) =>
        sameName(ruling.annotator, store.annotator) &&
        store.study.holds(ruling.decision) &&
        !store.get(ruling.decision) &&
        !store.downloads.isWithdrawn(ruling),
    );
    const own = [
      ...store.decisionsOf(),
      ...earlier.map((ruling) => ruling.decision),
      ...withdrawals,
    ];
    const decisions = own.map((decision) => ({
      ...decision,
      sentence: store.study.sentenceOf(decision),
      round: store.study.roundOf(decision),
    }));
    let saved = this.save(type, store.annotator, decisions);
    if (!saved) return;
    if (withdrawals[0])
      saved += ` It withdraws ${counted(withdrawals.length, "decision")} that you undid.`;
    const others = othersWork(store).map(([name, work]) => workBy(name, work));
    const warnings = [
      decisions.some(isWork) || withdrawals[0]
        ? ""
        : `The file is empty: ${store.annotator} has no decisions here.`,
      others.length
        ? `The file leaves out work that this browser holds under another name: ${others.join(", ")}.`
        : "",
    ].filter(Boolean);
    if (warnings.length) this.warn([saved, ...warnings].join(" "));
    else this.say(saved);
  }

  /**
   * Loads a file's decisions and switches to its annotator, or says why the file cannot be used.
   */
  async load(/** @type {File} */ chosen) {
    const { store } = this;
    let records;
    try {
      records = readDecisions(decodeFile(await chosen.arrayBuffer()), this.file);
      if (!records.length) throw new Error("it holds no decisions");
      if (this.assigned && records.some((record) => !sameName(record.annotator, this.assigned))) {
        throw new Error(`it is not by ${this.assigned}, whose packet this is`);
      }
      const acts = records.filter(({ decision }) => decision.action !== "none");
      if (acts.some(({ decision }) => (decision.mode === RULING_MODE) !== store.isAdjudication)) {
        throw new Error(
          store.isAdjudication
            ? "it holds an annotator's answers, and this page is for an adjudicator"
            : "it holds an adjudicator's answers, and this page is for an annotator",
        );
      }
      if (!records.some(({ decision }) => store.study.holds(decision))) {
        throw new Error("none of its decisions is about the sentences on this page");
      }
    } catch (error) {
      const reason = /** @type {Error} */ (error).message;
      this.warn(`${chosen.name} was not loaded: ${reason}. Your work is unchanged.`);
      return;
    }
    this.say(this.add(records).join(" "));
    this.changed();
  }

  /**
   * Merges a file's decisions with the stored ones as one Undo step. Returns sentences for the
   * message.
   */
  add(/** @type {Signed[]} */ records) {
    const { store } = this;
    const { annotator } = records[0];
    store.begin();
    if (!sameName(annotator, store.annotator)) store.become(annotator);
    this.gatherSpellings();
    let [older, replaced, withdrawn] = [0, 0, 0];
    const decisions = records.map((record) => record.decision);
    store.downloads.noteSent(
      store.annotator,
      decisions.filter((_, at) => sameName(records[at].annotator, annotator)),
    );
    // A withdrawal comes first, since the file's earlier decision may then stand again.
    for (const record of records.filter((signed) => signed.decision.action === WITHDRAWN)) {
      const isOwn = sameName(record.annotator, store.annotator);
      store.withdraw(isOwn ? { ...record, annotator: store.annotator } : record);
    }
    for (const { annotator, decision } of records) {
      const name = sameName(annotator, store.annotator) ? store.annotator : annotator;
      if (store.downloads.isWithdrawn({ annotator, decision })) {
        withdrawn += Number(decision.action !== WITHDRAWN);
        continue;
      }
      const { present, result } = store.join({ annotator: name, decision });
      older += Number(differ(result, decision));
      replaced += Number(differ(present, result));
    }
    const count = decisions.filter((decision) => decision.action !== WITHDRAWN).length;
    const notes = [`Loaded ${counted(count, "decision")} by ${annotator}.`];
    if (withdrawn) notes.push(`Skipped ${counted(withdrawn, "decision")} that you later undid.`);
    if (older)
      notes.push(`In ${counted(older, "case")}, this browser has a later decision, which stays.`);
    if (replaced) {
      notes.push(
        `In ${counted(replaced, "case")}, the file replaced an earlier decision. Undo reverses that.`,
      );
    }
    return notes;
  }
}
