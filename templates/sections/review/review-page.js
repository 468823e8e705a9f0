// The script of the review page, which is also the script of a packet and of the adjudicator's
// page. It connects the stored decisions, the list of cards, the open card and the matrix. The URL
// fragment keeps the filters, `blind`, and the open card as `item`.

import { loadData } from "../../shared/data.js";
import { allOf, byId, element } from "../../shared/elements.js";
import { startPage, ViewState } from "../../shared/page.js";
import { ReviewCard, scrollToCard } from "./card.js";
import {
  connectFilters,
  FILTERS,
  fillFilters,
  guardAgainstDoubleClicks,
  onKey,
} from "./controls.js";
import { RULING_MODE } from "./decision-files.js";
import { DecisionStore } from "./decision-store.js";
import { isUnlabelled } from "./kinds.js";
import { MatrixPane } from "./matrix-pane.js";
import { addPassages, placeOf } from "./passages.js";
import { practise } from "./practice.js";
import { ReviewQueue } from "./queue.js";
import { drawList, drawProgress } from "./queue-list.js";
import { Recorder } from "./recording.js";
import { editorFor } from "./span-editor.js";
import { ReviewedStudy } from "./study.js";
import { Toolbar } from "./toolbar.js";

/** @import { SpanEditor } from "./span-editor.js" */
/** @import { CardHandlers, Choice, Item, ReviewData, UseList } from "./types.d.ts" */

const PRACTISED_PREFIX = "wordstrata:practised:1:";
const ALL_DECIDED = "Every card in this list is decided.";

/** Keeps track of the open card, and carries out what the annotator does. */
class ReviewPage {
  /**
   * @param {ReviewData} page
   * @param {UseList[]} words
   * @param {object} spec
   */
  constructor(page, words, spec) {
    this.page = page;
    /** @type {ViewState} */
    this.state = new ViewState(() =>
      this.pane.draw(this.current, this.queue.items, this.concealed),
    );
    this.study = new ReviewedStudy(page.project, words);
    this.store = new DecisionStore(this.study, page.isAdjudication);
    this.queue = new ReviewQueue(words, this.store, page.learns);
    this.recorder = new Recorder(this.queue);
    fillFilters(words, [...this.queue.asked]);
    this.toolbar = new Toolbar(this.store, page, () => this.draw());
    /** @type {Set<number>} */
    this.leftOut = new Set();
    /** @type {Item[]} */
    this.listed = [];
    /** @type {Item | undefined} */
    this.current = undefined;
    /** @type {SpanEditor | undefined} */
    this.editor = undefined;
    /** @type {Item | undefined} The card that stays open only because no other is left to decide. */
    this.spent = undefined;
    /** @type {Set<Item>} The cards that were passed over, which a learning queue must not repeat. */
    this.skipped = new Set();
    /** The filters under which the open card was chosen. */
    this.drawnFor = "";
    /**
     * The keys of the cards whose suggestion has been shown, so that a decision on them is not
     * blind.
     */
    this.revealed = new Set();
    this.pane = new MatrixPane(spec, {
      redraw: () => this.state.redraw(),
      select: (uses) => this.openUses(uses),
      finish: scrollToCard,
      marker: (key) => this.openInView(this.queue.find(key)),
    });
    this.connectControls();
    const practised = PRACTISED_PREFIX + page.project;
    if (page.practice.length && !this.store.notes.has(practised)) {
      practise(page.practice, () => {
        this.store.note(practised, "yes");
        this.draw();
      });
    }
  }

  /** Whether suggestions are hidden until the annotator has chosen. */
  get blind() {
    const chosen = this.state.get("blind");
    return this.page.omitsSuggestions || (chosen ? chosen === "on" : this.page.blind);
  }

  /** Whether the open card's suggestion is hidden at this moment. */
  get concealed() {
    const { current } = this;
    if (this.page.omitsSuggestions) return !current?.suggestion;
    return this.blind && !!current && !this.queue.summary(current);
  }

  /** The open card's uses that a decision or a comment is about. */
  get ticked() {
    return this.current?.members.filter((at) => !this.leftOut.has(at)) ?? [];
  }

  connectControls() {
    connectFilters((key, value) => this.change({ [key]: value, item: "" }));
    guardAgainstDoubleClicks();
    byId("blind").onchange = () => this.change({ blind: byId("blind").checked ? "on" : "off" });
    byId("undo").onclick = () => this.undo();
    byId("card").addEventListener("focusout", () => this.recorder.beforeTyping.clear());
    addEventListener("hashchange", () => this.draw());
    addEventListener("keydown", (event) => onKey(event, this));
  }

  /** Tells whether a key may decide the open card, and says why if it may not. */
  takesKeys() {
    if (this.spent !== this.current || this.editor?.isPending) return true;
    this.toolbar.warn(
      `${ALL_DECIDED} To change this card's decision, use its buttons or open it again.`,
    );
    return false;
  }

  /** Changes keys of the fragment, and draws at once. */
  change(/** @type {Record<string, string>} */ changes) {
    this.spent = undefined;
    if ("item" in changes) this.drawnFor = "";
    this.state.set(changes);
    this.draw();
  }

  /** Opens a card. */
  open(/** @type {Item | undefined} */ item) {
    if (item) this.change({ item: item.key });
  }

  /** Opens a card and scrolls to it. */
  openInView(/** @type {Item | undefined} */ item) {
    this.open(item);
    scrollToCard();
  }

  /** Opens a card for the uses that were selected in the matrix. */
  openUses(/** @type {number[]} */ members) {
    if (!this.current || !members.length) return;
    const key = this.queue.keyOf(this.current.useList, { members, isGroup: members.length > 1 });
    this.open(this.queue.find(key));
  }

  /** Opens the next card, or the previous one if `step` is negative. */
  move(/** @type {number} */ step) {
    const current = /** @type {Item} */ (this.current);
    if (step > 0) this.skipped.add(current);
    this.open(this.listed[Math.max(0, this.listed.indexOf(current) + step)]);
  }

  /** Records a choice on the open card, and moves on if that finishes the card. */
  decide(/** @type {Choice} */ choice) {
    const { concealed, current, editor, ticked, queue, toolbar } = this;
    if (!current || !ticked.length) return toolbar.warn("Tick at least one sentence.");
    const isOfSelection =
      choice.edit || (choice.label && [undefined, "typed"].includes(choice.source));
    if (editor?.isPending && !isOfSelection) {
      return toolbar.warn(
        "You have selected other words. Choose a type for them, or reset the selection.",
      );
    }
    const seen = concealed && !this.revealed.has(current.key) ? "blind" : "open";
    const selection = isOfSelection ? editor?.selection : undefined;
    const mode = this.page.isAdjudication ? RULING_MODE : seen;
    const changed = this.recorder.decide(current, ticked, { ...choice, selection }, mode);
    if (!changed.length) return toolbar.say("There is no span on those words.");
    const isOwn = changed.some((at) => current.members.includes(at));
    const about = isOwn ? current : queue.single(current.useList, changed[0]);
    const name = about.isGroup ? "Group" : placeOf(about.useList, about.members[0]);
    const said = `${name}: ${queue.summary(about)}.`;
    this.tickUndecided(current);
    // In blind mode the card stays, to show the suggestion that was hidden.
    const mayLeave = !concealed || this.page.omitsSuggestions || current.of;
    // The parts of a split or a join may still need other types.
    const isFinished =
      isOwn && queue.isDecided(current) && [undefined, "remove"].includes(choice.edit);
    const isListed = this.listed.includes(current);
    this.list(current);
    const next = isFinished && mayLeave && isListed ? this.after(current) : current;
    this.open(next ?? current);
    if (!next) this.spent = current;
    const stays =
      isOwn && choice.edit && !isFinished ? " Edit further, or go to the next card." : "";
    toolbar.say(next ? said + stays : `${said} ${ALL_DECIDED}`);
    // The letters of the next name must not act as shortcuts.
    const isNaming = choice.source === "typed" && (current.isGroup || isUnlabelled(current));
    if (isNaming && next) allOf("#card [data-key=N]")[0].focus({ preventScroll: true });
    // A choice far down a long card would leave the next sentence off the screen.
    const shown = byId(byId("finished").hidden ? "card" : "finished");
    if (shown.getBoundingClientRect().top < 0) shown.scrollIntoView();
  }

  /** Returns the card that follows a decided one, unless all that are listed are decided. */
  after(/** @type {Item} */ current) {
    const { listed, queue } = this;
    const onwards = queue.order.pool.includes(current)
      ? listed.filter((item) => !this.skipped.has(item))
      : listed.slice(listed.indexOf(current) + 1);
    return [...onwards, ...listed].find((item) => !queue.isDecided(item));
  }

  /** Unticks a group's decided members, so that a decision on the rest leaves them alone. */
  tickUndecided(/** @type {Item | undefined} */ item) {
    const isPartly = item && !this.queue.isDecided(item);
    const decided = isPartly ? item.members.filter((at) => this.queue.decisionOn(item, at)) : [];
    this.leftOut = new Set(decided);
  }

  undo() {
    const step = this.store.undo();
    const item = step?.card ? this.queue.find(step.card) : undefined;
    if (step) this.toolbar.say("Undone.");
    this.tickUndecided(item ?? this.current);
    this.change(item ? { item: item.key } : {});
  }

  /** Sets `listed` to the cards that pass the filters. Returns those that pass all but `status`. */
  list(/** @type {Item | undefined} */ opened) {
    const { state, queue } = this;
    const filters = Object.fromEntries(FILTERS.map((key) => [key, state.get(key)]));
    queue.arrange();
    const matching = queue.matching(this.blind ? { ...filters, suggested: "" } : filters);
    this.listed = matching.filter(
      (item) => item === opened || queue.hasStatus(item, filters.status),
    );
    return matching;
  }

  /** Draws the queue and the card before the matrix, so that quick keys reach the right card. */
  draw() {
    const { state, queue } = this;
    for (const key of FILTERS) byId(key).value = state.get(key);
    byId("blind").checked = this.blind;
    byId("suggested").disabled = this.blind;
    for (const table of allOf("#confusions")) table.hidden = this.blind;
    // Work from another tab or from a file changes the order, but never the card that is open.
    const drawnFor = JSON.stringify(FILTERS.map((key) => state.get(key)));
    const held = drawnFor === this.drawnFor ? this.current : undefined;
    const opened = queue.find(state.get("item")) ?? held;
    const matching = this.list(opened);
    const current = opened ?? this.listed.find((item) => !queue.isDecided(item)) ?? this.listed[0];
    const isBrowsing = state.get("search") || state.get("status");
    if (!(opened || isBrowsing) && current && queue.isDecided(current)) this.spent = current;
    this.drawnFor = drawnFor;
    if (current?.key !== this.current?.key) this.tickUndecided(current);
    this.current = current;
    this.recorder.stopTyping();
    if (!this.concealed) this.revealed.add(current?.key);
    drawProgress(queue, matching, !(this.page.omitsSuggestions || this.page.isAdjudication));
    drawList(byId("queue"), queue, this.listed, current, (item) => this.openInView(item));
    this.toolbar.draw();
    this.drawCard();
    return state.redraw();
  }

  drawCard() {
    const { current, listed } = this;
    const card = byId("card");
    if (card.contains(document.activeElement)) card.focus({ preventScroll: true });
    this.editor =
      current &&
      editorFor(current, this.queue, (edit) => this.decide({ action: "change", label: "", edit }));
    if (!current) {
      card.replaceChildren(
        element("p", {}, "No card matches these filters. Change the filters to see other uses."),
      );
      return;
    }
    /** @type {CardHandlers} */
    const handlers = {
      decide: (action, label = "", source = undefined) => this.decide({ action, label, source }),
      comment: (typed, shown) => {
        this.recorder.comment(current, this.ticked, typed, shown);
        this.toolbar.draw();
      },
      move: this.move.bind(this),
      open: this.open.bind(this),
    };
    const place = listed.includes(current)
      ? `${listed.indexOf(current) + 1} of ${listed.length}`
      : "";
    const drawn = new ReviewCard(current, this.queue, this.leftOut, handlers, this.editor);
    card.replaceChildren(...drawn.parts(place, this.concealed, this.page.omitsSuggestions));
    drawn.countTicked();
    const spoken = `${place}. ${drawn.spoken()}`;
    if (byId("spoken").textContent !== spoken) byId("spoken").textContent = spoken;
  }
}

startPage(async (page) => {
  const words = [];
  for (const { word, ...rest } of page.words) {
    words.push({ ...rest, word: typeof word === "string" ? await loadData(word) : word });
  }
  words.forEach(addPassages);
  await new ReviewPage(page, words, page.spec && (await loadData(page.spec))).draw();
});
