// The page of the word maps. Besides the controls' values, its URL fragment has these keys:
//   run    the t-SNE run             words  the chosen words, of which the first is pinned
//   class  the highlighted class     view   the camera

import { Controls } from "../../shared/controls.js";
import { loadData } from "../../shared/data.js";
import { allOf, button, byId, element } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { showFailure, startPage, ViewState } from "../../shared/page.js";
import { bringIntoView } from "../../shared/results.js";
import { Distances } from "../../views/matrix/data.js";
import { TrustMap } from "../../views/trust/map.js";
import { drawFeatures, strongestFeatures } from "./features.js";
import {
  drawClassButtons,
  drawTrueNeighbours,
  groupKey,
  mapColumns,
  mapLegends,
  markClassButtons,
  wordColours,
} from "./key.js";
import { matchingWords } from "./search.js";

/** @import { MapRun, MapSet } from "./types.d.ts" */

// No word contains a line break.
const WORD_SEPARATOR = "\n";

class MapPage {
  /**
   * @param {{sets: [string, string][], unclassed: string}} page
   * @param {object} spec
   */
  constructor(page, spec) {
    this.page = page;
    this.state = new ViewState(() => this.draw());
    this.controls = new Controls(this.state);
    this.map = new TrustMap(byId("word-map"), spec, {
      describe: (at) => this.describe(at),
      choose: (at) => this.choose(at),
      look: (view) => this.state.set({ view }),
    });
    this.set = /** @type {MapSet} */ ({});
    this.run = /** @type {MapRun} */ ({});
    /** @type {Map<string, number>} */
    this.index = new Map();
    /** @type {Map<string, string>} What each part of the page was last drawn for. */
    this.drawn = new Map();
    byId("features").addEventListener("input", () => this.state.set({ view: "" }));
    byId("run").oninput = () => this.state.set({ run: byId("run").value, view: "" });
    byId("clear").onclick = () => this.state.set({ words: "", class: "", view: "" });
    byId("search").oninput = (event) => {
      this.suggest();
      // Picking a suggestion from the list finds the word at once, with no Enter.
      const { inputType } = /** @type {InputEvent} */ (event);
      if (!inputType || inputType === "insertReplacementText") this.find();
    };
    byId("search").onkeydown = (event) => {
      if (event.key === "Enter" && !event.isComposing) this.find();
    };
    for (const opener of allOf("button[data-word]")) {
      opener.onclick = async () => {
        await this.state.set({ words: "", class: "" });
        await this.reveal(this.index.get(opener.dataset.word ?? "") ?? -1);
        this.map.element.scrollIntoView({ block: "start" });
        this.map.element.focus({ preventScroll: true });
        bringIntoView(byId(byId("sharing").hidden ? "nearest" : "sharing"));
      };
    }
  }

  /**
   * Says whether a part of the page has new inputs, so that panning does not redraw the tables.
   * @param {string} part
   * @param {unknown[]} inputs
   */
  hasChanged(part, inputs) {
    const [before, now] = [this.drawn.get(part), JSON.stringify(inputs)];
    this.drawn.set(part, now);
    return before !== now;
  }

  async draw() {
    const { state, page } = this;
    const options = this.controls.read();
    const [name, file] = page.sets.find(([name]) => name === options.features) ?? page.sets[0];
    /** @type {MapSet} */
    const set = await loadData(file);
    if (set !== this.set) this.open(set, name);
    const run = set.runs.find((other) => `${other.run}` === state.get("run")) ?? set.runs[0];
    this.run = run;
    byId("run").value = `${run.run}`;

    const chosen = this.chosen();
    const [grouping, group] =
      set.groupings
        .flatMap((whole) => whole.groups.map((part) => /** @type {const} */ ([whole, part])))
        .find((pair) => groupKey(...pair) === state.get("class")) ?? [];
    const colours = wordColours(set, run, options.colour, page.unclassed);
    if (group && grouping?.key === options.colour) {
      for (const at of group.members) colours[at] = group.colour;
    }
    const classed = [...colours.keys()].filter((at) => colours[at] !== page.unclassed);
    markClassButtons(set, options.colour, state.get("class"));
    const distances = new Distances(set.distances);
    byId("nearest").hidden = !chosen.length;
    byId("clear").disabled = !chosen.length && !group;
    if (this.hasChanged("nearest", [name, run.run, chosen[0]]) && chosen.length) {
      drawTrueNeighbours(set.words, run.points, distances, chosen[0], (at) => this.wordButton(at));
      const strongest = (await strongestFeatures(set, chosen[0])).join(", ");
      byId("nearest-features").textContent = strongest && `Its strongest features: ${strongest}.`;
    }
    for (const toggle of allOf("#nearest button")) {
      toggle.ariaPressed = String(chosen.includes(Number(toggle.value)));
    }
    await this.map.show({
      title: `Map of ${counted(set.words.length, "word")} by their similarity in “${set.title}”`,
      notes: [
        set.runs[1] ? `This is run ${run.run} of ${set.runs.length}.` : "",
        group ? `The words of “${group.name}” are highlighted.` : "",
      ],
      columns: mapColumns(set, run),
      points: run.points,
      distances,
      names: set.words,
      isLabelled: true,
      colours,
      legends: mapLegends(set, options.colour, page.unclassed),
      highlighted: new Set(group?.members),
      // A few classed words would be lost among many others.
      prominent: new Set(classed.length < set.words.length / 4 ? classed : []),
      chosen,
      trust: options.trust === "on",
      camera: state.get("view"),
    });

    const selected = chosen.length > 1 || !group ? chosen : group.members;
    // A single dense vector has neither named features nor a similarity to report.
    byId("sharing").hidden = selected.length < (set.features ? 1 : 2);
    const inputs = [name, selected, state.get("class"), options.sort, options.held];
    if (byId("sharing").hidden || !this.hasChanged("features", inputs)) return;
    const words = selected.map((at) => set.words[at]);
    const more = words.length > 30 ? ` and ${(words.length - 30).toLocaleString("en")} more` : "";
    const which =
      selected === chosen ? `these ${words.length} words` : `the words of “${group?.name}”`;
    byId("selection-title").textContent = words[1]
      ? `What ${which} share`
      : `The features of “${words[0]}”`;
    byId("selection-words").textContent = words[1]
      ? `${words.slice(0, 30).join(", ")}${more}.`
      : "";
    await drawFeatures(set, distances, selected, options);
  }

  /**
   * Sets the page up for another set of words.
   * @param {MapSet} set
   * @param {string} name
   */
  open(set, name) {
    this.set = set;
    this.index = new Map(set.words.map((word, at) => [word, at]));
    byId("run").replaceChildren(...set.runs.map(({ run }) => element("option", {}, `${run}`)));
    byId("run-label").hidden = set.runs.length < 2;
    for (const part of allOf("[data-set]")) part.hidden = part.dataset.set !== name;
    drawClassButtons(set, (key, grouping) => {
      if (key === this.state.get("class")) return this.state.set({ class: "" });
      const isUsual = grouping === this.controls.defaults.get("colour");
      const keeps = this.state.get("colour") === "distortion";
      const colour = keeps ? "distortion" : isUsual ? "" : grouping;
      return this.select({ class: key, colour, words: set.words[this.chosen()[0]] ?? "" });
    });
    this.suggest();
  }

  /** Returns the positions of the chosen words. */
  chosen() {
    const words = new Set(this.state.get("words").split(WORD_SEPARATOR));
    return [...words].flatMap((word) => this.index.get(word) ?? []);
  }

  /**
   * Changes the chosen words.
   * @param {number} at The word to add, or to remove if it is chosen already. -1 removes all.
   */
  choose(at) {
    const before = this.chosen();
    const after = before.includes(at) ? before.filter((other) => other !== at) : [...before, at];
    const words = at < 0 ? "" : after.map((kept) => this.set.words[kept]).join(WORD_SEPARATOR);
    // Most words are about equally far from the pinned word, and would crowd into a small arc.
    const isNewPin = !words || after[0] !== before[0];
    const view = words && this.map.scene.trust ? "fit" : "";
    return this.select(isNewPin && this.map.scene.trust ? { words, view } : { words });
  }

  /** Changes the selection in the fragment, and brings what the page says about it into view. */
  async select(/** @type {Record<string, string>} */ changes) {
    await this.state.set(changes);
    const isSeveral = this.chosen().length > 1 || this.state.get("class");
    const result = byId(isSeveral ? "sharing" : "nearest");
    if (!result.hidden) bringIntoView(result);
  }

  /**
   * Chooses a word, and brings it into view.
   * @param {number} at
   */
  async reveal(at) {
    if (!this.chosen().includes(at)) await this.choose(at);
    const [x, y] = this.map.targets()[at];
    if (this.map.isPinned) this.state.set({ view: "fit" });
    else this.map.look({ x, y, zoom: Math.max(1, Math.sqrt(this.set.words.length / 60)) });
  }

  suggest() {
    const [found, typed] = [
      matchingWords(this.set.words, byId("search").value),
      byId("search").value.trim(),
    ];
    const options = found.slice(0, 12).map((value) => element("option", { value }));
    byId("suggestions").replaceChildren(...options);
    byId("search-note").textContent =
      typed && !found.length ? `No word on this map matches “${typed}”.` : "";
  }

  find() {
    const at = this.index.get(matchingWords(this.set.words, byId("search").value)[0]);
    if (at === undefined) return;
    byId("search").value = "";
    this.suggest();
    this.reveal(at).catch(showFailure);
  }

  /** Makes a button that chooses a word, and points at it on the map. */
  wordButton(/** @type {number} */ at) {
    const made = button(this.set.words[at], () => this.choose(at));
    made.onpointerenter = made.onfocus = () => this.map.hover(at);
    made.onpointerleave = made.onblur = () => this.map.hover(-1);
    return Object.assign(made, { value: `${at}`, className: "word", dir: "auto" });
  }

  /**
   * Returns the readout for a word.
   * @param {number} at
   * @returns {Node[]}
   */
  describe(at) {
    const { set, run } = this;
    const [pinned = at] = this.map.scene.chosen;
    const lines = set.groupings.flatMap(({ key, title, groups }) => {
      const names = groups.filter(({ members }) => members.includes(at)).map(({ name }) => name);
      return names.length ? `${key === "gold" ? "Gold class" : title}: ${names.join(", ")}` : [];
    });
    const wrong = Math.round(run.distortion[at] * set.neighbours);
    lines.push(`${wrong} of its ${set.neighbours} closest on the map are not true neighbours`);
    if (pinned !== at) {
      const distance = this.map.scene.distances.at({ row: pinned, column: at });
      lines.push(`Cosine distance from ${set.words[pinned]}: ${distance.toFixed(3)}`);
    }
    const word = element("b", { dir: "auto" }, set.words[at]);
    const facts = lines.map((line) => element("div", {}, line));
    return [element("div", { className: "word-facts" }, word, ...facts)];
  }
}

startPage(async (page) => {
  await new MapPage(page, await loadData(page.spec)).state.redraw();
});
