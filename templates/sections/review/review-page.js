// The review page. Its fragment holds the filters, blind and item.

import { loadData } from "../../shared/data.js";
import { allOf, byId, element } from "../../shared/elements.js";
import { startPage, ViewState } from "../../shared/page.js";
import { labelChip } from "../../shared/sentences.js";
import { fitZoom } from "../../views/matrix/data.js";
import { MatrixView } from "../../views/matrix/view.js";
import { ReviewCard } from "./card.js";
import { RULING_MODE } from "./decision-files.js";
import { DecisionStore } from "./decision-store.js";
import { ReviewDesk } from "./desk.js";
import { timeAfter, withComment } from "./joining.js";
import { practise } from "./practice.js";
import { ReviewQueue } from "./queue.js";
import { sceneOf } from "./scene.js";
import { ReviewedStudy, subjectOf } from "./study.js";

/** @import { Zoom } from "../../views/matrix/types.d.ts" */
/** @import { Decision, Item, ReviewData, ReviewedWord } from "./types.d.ts" */

const REVIEW_FILTERS = ["word", "show", "status", "search", "label", "suggested", "document"];
const PRACTISED_PREFIX = "wordstrata:practised:1:";
const UNDECIDED = { action: "none", new_label: "", comment: "", mode: "", time: "", edits: "" };

class ReviewPage {
  /**
   * @param {ReviewData} page
   * @param {ReviewedWord[]} words
   * @param {object} spec
   */
  constructor(page, words, spec) {
    this.page = page;
    this.state = new ViewState(() => this.drawMatrix());
    this.study = new ReviewedStudy(page.project, words);
    this.store = new DecisionStore(this.study, page.rules);
    this.queue = new ReviewQueue(words, this.store);
    this.fillFilters(words);
    this.desk = new ReviewDesk(this.store, page, () => this.draw());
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
    /** Whether the last step is a comment that is still being typed. */
    this.typing = false;
    /** @type {Map<number, string>} */
    this.keptComments = new Map();
    /** @type {Map<number, Decision>} As they were when the comment box took the focus. */
    this.beforeTyping = new Map();
    /** The findings whose suggestion blind mode has already shown. */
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
    return this.page.sealed || (chosen ? chosen === "on" : this.page.blind);
  }

  get concealed() {
    const { current } = this;
    if (this.page.sealed) return !current?.suggestion;
    return this.blind && !!current && !this.queue.summary(current);
  }

  /** Lists the words, and across words the labels, that there is something to review for. */
  fillFilters(/** @type {ReviewedWord[]} */ words) {
    const queued = this.queue.items.filter((item) => item.queued);
    const across = queued.flatMap(({ owner, members }) =>
      members.flatMap((at) => owner.names?.[at] ?? []),
    );
    const names = [
      ...words.filter((it) => !it.names).map(({ word }) => word.name),
      ...across.sort(),
    ];
    byId("word").append(...[...new Set(names)].map((name) => new Option(name, name)));
    const labels = words.flatMap(({ word, names }) => (names ? word.tags[0].labels : []));
    for (const key of ["label", "suggested"]) {
      byId(key).append(...labels.map(({ name, label }) => new Option(name, label)));
    }
  }

  connectControls() {
    for (const key of REVIEW_FILTERS) {
      byId(key).oninput = () => this.change({ [key]: byId(key).value, item: "" });
    }
    byId("blind").onchange = () => this.change({ blind: byId("blind").checked ? "on" : "off" });
    byId("evidence").ontoggle = () => this.state.redraw();
    byId("undo").onclick = () => this.undo();
    byId("card").addEventListener("focusout", () => this.beforeTyping.clear());
    addEventListener("hashchange", () => this.draw());
    addEventListener("keydown", (event) => this.key(event));
  }

  /** Carries out a keyboard shortcut. */
  key(/** @type {KeyboardEvent} */ event) {
    const target = /** @type {HTMLElement} */ (event.target);
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    if (byId("work").hidden) return;
    if (target.matches("input:not([type=checkbox]), textarea, select")) {
      const ends = event.key === "Enter" && !event.shiftKey && !target.closest(".actions");
      if (event.isComposing || !(ends || event.key === "Escape")) return;
      byId("card").focus({ preventScroll: true });
    } else {
      const key = event.key.toUpperCase();
      const control = allOf("#card [data-key]").find((other) => other.dataset.key === key);
      const step = { ARROWLEFT: -1, ARROWRIGHT: 1 }[key];
      if (step) this.move(step);
      else if (key === "Z") this.undo();
      else if (!control || event.repeat) return;
      else if (control.tagName === "BUTTON") control.click();
      else control.focus();
    }
    event.preventDefault();
  }

  /** Changes keys of the fragment, and draws at once. */
  change(/** @type {Record<string, string>} */ changes) {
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
    const key = this.queue.keyOf(this.current.owner, { members, isGroup: members.length > 1 });
    this.open(this.queue.find(key));
  }

  /** Opens the next finding, or the previous one. */
  move(/** @type {number} */ step) {
    this.open(
      this.listed[Math.max(0, this.listed.indexOf(/** @type {Item} */ (this.current)) + step)],
    );
  }

  /** Stores a change to each ticked member's decision, and tells whether there was any. */
  record(/** @type {(earlier: Decision, instance: number) => Partial<Decision>} */ changesTo) {
    const { owner, members } = /** @type {Item} */ (this.current);
    const ticked = members.filter((at) => !this.leftOut.has(at));
    if (ticked.length) this.store.begin();
    for (const at of ticked) {
      const subject = subjectOf(owner, at);
      const shown = { sentence: this.study.sentenceOf(subject), label: owner.labels[at] };
      const earlier = this.store.get(subject) ?? { ...subject, ...shown, ...UNDECIDED };
      const decision = { ...earlier, ...changesTo(earlier, at) };
      this.store.put({ annotator: this.store.annotator, decision });
    }
    return ticked.length > 0;
  }

  /**
   * Records a decision on the open card, and moves on if that finishes it.
   * @param {string} action
   * @param {string} chosen
   */
  decide(action, chosen = "") {
    const { concealed, current } = this;
    const seen = concealed && !this.revealed.has(current?.key) ? "blind" : "open";
    const mode = this.page.rules ? RULING_MODE : seen;
    const recorded = this.record((earlier, at) => {
      const label = /** @type {Item} */ (current).owner.labels[at];
      const choice =
        chosen && chosen === label
          ? { action: "keep", new_label: "" }
          : { action, new_label: chosen };
      return { label, mode, time: timeAfter(earlier), ...choice };
    });
    this.typing = false;
    if (!recorded || !current) return this.desk.warn("Tick at least one sentence.");
    this.desk.say(
      `${current.isGroup ? "Group" : current.owner.word.ids[current.members[0]]}: ${this.queue.summary(current)}.`,
    );
    const finished = this.queue.isDecided(current);
    this.tickUndecided(current);
    // In blind mode the card stays, to show the suggestion that was hidden.
    const position = this.listed.indexOf(current);
    const onwards = position < 0 ? [] : [...this.listed.slice(position + 1), ...this.listed];
    const next = onwards.find((item) => !this.queue.isDecided(item));
    const mayLeave = !concealed || this.page.sealed || current.of;
    this.open(finished && mayLeave && next ? next : current);
    // A choice far down a long card would leave the next sentence off the screen.
    const shown = byId(byId("finished").hidden ? "card" : "finished");
    if (shown.getBoundingClientRect().top < 0) shown.scrollIntoView();
  }

  /** Unticks a group's decided members, so that a decision on the rest leaves them alone. */
  tickUndecided(/** @type {Item | undefined} */ item) {
    const isPartly = item && !this.queue.isDecided(item);
    const decided = isPartly ? item.members.filter((at) => this.queue.decisionOn(item, at)) : [];
    this.leftOut = new Set(decided);
  }

  /**
   * Records the comment that is being typed, as one step to undo.
   * @param {string} typed
   * @param {string} shown What the box held at first. A member's other comment is kept before it.
   */
  comment(typed, shown) {
    const recorded = this.record((earlier, at) => {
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
    if (recorded && this.typing) this.store.history.pop();
    this.typing ||= recorded;
    this.desk.draw();
  }

  undo() {
    const undone = this.store.undo();
    const [owner, instance] = (undone && this.study.locate(undone)) ?? [];
    /** @param {Item | undefined} item */
    const holdsIt = (item) => item?.owner === owner && item?.members.includes(instance ?? -1);
    if (undone) this.desk.say("Undone.");
    const item = [this.current, ...this.queue.items].find(holdsIt);
    this.tickUndecided(item ?? this.current);
    this.change(item ? { item: item.key } : {});
  }

  /** Draws the queue and the card before the matrix, so that quick keys reach the right card. */
  draw() {
    const { state, queue } = this;
    const filters = Object.fromEntries(REVIEW_FILTERS.map((key) => [key, state.get(key)]));
    for (const key of REVIEW_FILTERS) byId(key).value = state.get(key);
    byId("blind").checked = this.blind;
    byId("suggested").disabled = this.blind;
    for (const table of allOf("#confusions")) table.hidden = this.blind;
    const matching = queue.matching(this.blind ? { ...filters, suggested: "" } : filters);
    const opened = queue.find(state.get("item"));
    this.listed = matching.filter(
      (item) => item === opened || queue.hasStatus(item, filters.status),
    );
    const current = opened ?? this.listed.find((item) => !queue.isDecided(item)) ?? this.listed[0];
    if (current?.owner !== this.current?.owner) this.zoom = {};
    if (current?.key !== this.current?.key) this.tickUndecided(current);
    this.current = current;
    this.typing = false;
    this.keptComments.clear();
    this.beforeTyping.clear();
    if (!this.concealed && this.blind) this.revealed.add(current?.key);
    const decided = matching.filter((item) => queue.isDecided(item)).length;
    Object.assign(byId("progress"), { max: matching.length || 1, value: decided });
    byId("progress-text").textContent = `${decided} of ${matching.length} decided`;
    const asked = queue.items.filter((item) => item.queued);
    byId("finished").hidden = !asked.length || !asked.every((item) => queue.isDecided(item));
    queue.draw(byId("queue"), this.listed, current, (item) => {
      this.open(item);
      // On a narrow screen, the queue is far below the card.
      if (byId("card").getBoundingClientRect().bottom < innerHeight / 2)
        byId("card").scrollIntoView();
    });
    this.desk.draw();
    this.drawCard();
    return state.redraw();
  }

  drawCard() {
    const { current, listed } = this;
    const card = byId("card");
    if (card.contains(document.activeElement)) card.focus({ preventScroll: true });
    if (!current) {
      card.replaceChildren(element("p", {}, "Nothing to show. Change the filters to see more."));
      return;
    }
    const handlers = {
      decide: this.decide.bind(this),
      comment: this.comment.bind(this),
      move: this.move.bind(this),
    };
    const place = listed.includes(current)
      ? `${listed.indexOf(current) + 1} of ${listed.length}`
      : "";
    const drawn = new ReviewCard(current, this.queue, this.leftOut, handlers);
    card.replaceChildren(...drawn.parts(place, this.concealed, this.page.sealed));
    const spoken = `${place}. ${drawn.spoken()}`;
    if (byId("spoken").textContent !== spoken) byId("spoken").textContent = spoken;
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
  await new ReviewPage(page, words, page.spec && (await loadData(page.spec))).draw();
});
