// The review page. Its fragment holds the filters, blind and item.

import { loadData } from "../../shared/data.js";
import { allOf, byId, element } from "../../shared/elements.js";
import { startPage, ViewState } from "../../shared/page.js";
import { labelChip } from "../../shared/sentences.js";
import { fitZoom } from "../../views/matrix/data.js";
import { MatrixView } from "../../views/matrix/view.js";
import { ReviewCard } from "./card.js";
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
import { addPassages, placeOf, spanOf } from "./passages.js";
import { practise } from "./practice.js";
import { ReviewQueue } from "./queue.js";
import { drawList } from "./queue-list.js";
import { Recorder } from "./recording.js";
import { sceneOf } from "./scene.js";
import { SpanEditor } from "./span-editor.js";
import { sameRun } from "./span-sheet.js";
import { ReviewedStudy } from "./study.js";
import { Toolbar } from "./toolbar.js";

/** @import { Zoom } from "../../views/matrix/types.d.ts" */
/** @import { CardHandlers, Choice, Item, ReviewData, UseList } from "./types.d.ts" */

const PRACTISED_PREFIX = "wordstrata:practised:1:";
const ALL_DECIDED = "Every card in this list is decided.";

class ReviewPage {
  /**
   * @param {ReviewData} page
   * @param {UseList[]} words
   * @param {object} spec
   */
  constructor(page, words, spec) {
    this.page = page;
    this.state = new ViewState(() => this.drawMatrix());
    this.study = new ReviewedStudy(page.project, words);
    this.store = new DecisionStore(this.study, page.isAdjudication);
    this.queue = new ReviewQueue(words, this.store, page.learns);
    this.recorder = new Recorder(this.queue);
    fillFilters(words, [...this.queue.asked]);
    this.toolbar = new Toolbar(this.store, page, () => this.draw());
    /** @type {Set<number>} */
    this.leftOut = new Set();
    /** @type {Partial<Zoom>} */
    this.zoom = {};
    /** @type {number[] | undefined} The instances of the matrix, if it is of a label pair. */
    this.sample = undefined;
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
    /** The findings whose suggestion has already been shown. */
    this.revealed = new Set();
    this.view = new MatrixView(spec, {
      zoom: (zoom) => {
        this.zoom = zoom;
        this.state.redraw();
      },
      select: (instances) =>
        this.openInstances([...new Set(instances)].map((at) => this.sample?.[at] ?? at)),
      marker: (key) => this.open(this.queue.find(key)),
    });
    byId("panes").append(this.view.figure);
    this.connectControls();
    const practised = PRACTISED_PREFIX + page.project;
    if (page.practice.length && !this.store.notes.has(practised)) {
      practise(page.practice, () => {
        this.store.note(practised, "yes");
        this.draw();
      });
    }
  }

  get blind() {
    const chosen = this.state.get("blind");
    return this.page.omitsSuggestions || (chosen ? chosen === "on" : this.page.blind);
  }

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
    byId("evidence").ontoggle = () => this.state.redraw();
    byId("undo").onclick = () => this.undo();
    byId("card").addEventListener("focusout", () => this.recorder.beforeTyping.clear());
    addEventListener("hashchange", () => this.draw());
    addEventListener("keydown", (event) => onKey(event, this));
  }

  /** Tells whether a key may decide the open card, and says why if it may not. */
  takesKeys() {
    if (this.spent !== this.current || this.editor?.isPending) return true;
    this.toolbar.warn(`${ALL_DECIDED} To change this one, use its buttons, or open it again.`);
    return false;
  }

  /** Changes keys of the fragment, and draws at once. */
  change(/** @type {Record<string, string>} */ changes) {
    this.spent = undefined;
    if ("item" in changes) this.drawnFor = "";
    this.state.set(changes);
    this.draw();
  }

  /** Opens a finding's card. */
  open(/** @type {Item | undefined} */ item) {
    if (item) this.change({ item: item.key });
  }

  /** Opens the card of what was brushed in the matrix. */
  openInstances(/** @type {number[]} */ members) {
    if (!this.current || !members.length) return;
    const key = this.queue.keyOf(this.current.useList, { members, isGroup: members.length > 1 });
    this.open(this.queue.find(key));
  }

  /** Opens the next finding, or the previous one. */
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

  /** Lists the cards that pass the filters, in their present order. Returns them with any status. */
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
    if (current?.useList !== this.current?.useList) this.zoom = {};
    if (current?.key !== this.current?.key) this.tickUndecided(current);
    this.current = current;
    this.recorder.stopTyping();
    if (!this.concealed) this.revealed.add(current?.key);
    const decided = matching.filter((item) => queue.isDecided(item)).length;
    Object.assign(byId("progress"), { max: matching.length || 1, value: decided });
    byId("progress-text").textContent = `${decided} of ${matching.length} decided`;
    const { omitsSuggestions, isAdjudication } = this.page;
    byId("recent").textContent =
      omitsSuggestions || isAdjudication ? "" : queue.order.recentYield();
    const asked = [...queue.asked];
    byId("finished").hidden = !asked.length || !asked.every((item) => queue.isDecided(item));
    drawList(byId("queue"), queue, this.listed, current, (item) => {
      this.open(item);
      // On a narrow screen, the queue is far below the card.
      if (byId("card").getBoundingClientRect().bottom < innerHeight / 2)
        byId("card").scrollIntoView();
    });
    this.toolbar.draw();
    this.drawCard();
    return state.redraw();
  }

  drawCard() {
    const { current, listed } = this;
    const card = byId("card");
    if (card.contains(document.activeElement)) card.focus({ preventScroll: true });
    this.editor = current && this.editorFor(current);
    if (!current) {
      card.replaceChildren(element("p", {}, "Nothing to show. Change the filters to see more."));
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

  /** Makes the editor of a card's spans, if the page holds the tokens of its sentence. */
  editorFor(/** @type {Item} */ { useList, members, isGroup, kind, suggestion }) {
    const own = isGroup ? undefined : useList.anchors?.[members[0]];
    if (!own) return undefined;
    const sheet = this.queue.sheetOf(useList, own);
    const proposed = spanOf(own, (kind === "missed" && suggestion) || useList.labels[own.at]);
    // After a split, a listed word's card is about the part that has the word.
    const word = own.uses.get(members[0]) ?? own;
    const part = sheet.spanOn(own) && !sameRun(word, own) ? sheet.under(word).at(0) : undefined;
    const selected =
      part ?? sheet.spanOn(own) ?? (proposed && sheet.isShown(proposed) ? proposed : own);
    return new SpanEditor(useList, own, sheet, selected, (edit) =>
      this.decide({ action: "change", label: "", edit }),
    );
  }

  async drawMatrix() {
    const { current, concealed, sample } = this;
    const scene = current && sceneOf(current, this.queue.items, sample);
    byId("evidence").hidden = !scene;
    byId("panes").hidden = byId("matrix-note").hidden = concealed || !scene;
    byId("matrix-hidden").hidden = !concealed || !scene;
    byId("pair-key").hidden = concealed || !scene?.members;
    this.sample = scene?.members;
    if (concealed || !scene || !byId("evidence").hasAttribute("open") || byId("work").hidden)
      return;
    if (this.sample !== sample) this.zoom = {};
    byId("pair-key").replaceChildren(...scene.bars[0].labels.slice(0, 2).map(labelChip));
    await this.view.show({ ...scene, zoom: fitZoom(this.zoom, scene.word.ids.length) });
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
