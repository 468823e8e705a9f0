// Words on two concept axes. The fragment holds x, y, xspace, yspace, words, radius, links and lens.

import { byId } from "../../shared/elements.js";
import { clamp } from "../../shared/numbers.js";
import { startPage, ViewState } from "../../shared/page.js";
import { RedrawnChart } from "./chart.js";
import { QueryForm, searchedWords } from "./form.js";
import { dotProduct, LensList } from "./lens.js";
import { LiveSpace } from "./space.js";

/** @import { LensWord, SpaceView } from "./types.d.ts" */

/** @typedef {{space: LiveSpace, direction: Float64Array, title: string}} ConceptAxis */

const PLANE_PADDING = { left: 58, top: 10, right: 10, bottom: 46 };
const LENS_STEPS = new Map([
  ["ArrowLeft", [-1, 0]],
  ["ArrowRight", [1, 0]],
  ["ArrowUp", [0, -1]],
  ["ArrowDown", [0, 1]],
]);

/**
 * Returns Pearson's correlation.
 * @param {number[]} xs
 * @param {number[]} ys
 * @returns {number} NaN if either is constant, or there are under three values.
 */
function pearson(xs, ys) {
  const [a, b] = [xs, ys].map((values) => {
    const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
    return values.map((value) => value - mean);
  });
  return xs.length > 2
    ? dotProduct(a, b) / Math.sqrt(dotProduct(a, a) * dotProduct(b, b))
    : Number.NaN;
}

/**
 * Returns the words whose labels fit: outermost first, and none over another word.
 * `filled_axes_spec` does the same in Python.
 * @param {LensWord[]} words
 */
function wordsWithRoom(words) {
  const [left, top] = /** @type {const} */ (["left", "top"]).map(
    (side) => words.reduce((sum, word) => sum + word[side], 0) / words.length,
  );
  const outward = (/** @type {LensWord} */ point) => Math.hypot(point.left - left, point.top - top);
  /** @type {LensWord[]} */
  const placed = [];
  for (const point of [...words].sort((a, b) => outward(b) - outward(a))) {
    const covers = (/** @type {LensWord} */ other) =>
      Math.abs(other.top - point.top) < 20 &&
      Math.abs(other.left - point.left) < 3.25 * (other.word.length + point.word.length) + 6;
    const crowds = (/** @type {LensWord} */ other) =>
      other !== point &&
      Math.abs(other.top - point.top + 8) < 10 &&
      Math.abs(other.left - point.left) < 3.25 * point.word.length;
    if (!placed.some(covers) && !words.some(crowds)) placed.push(point);
  }
  return new Set(placed);
}

class AxesPage {
  /** @param {{spaces: SpaceView[], spec: any}} page */
  constructor(page) {
    this.page = page;
    this.state = new ViewState(() => this.draw());
    this.form = new QueryForm(this.state);
    this.chart = new RedrawnChart(byId("scatter"));
    this.list = new LensList();
    this.drawn = "";
    this.size = [1, 1];
    /** @type {LensWord[]} */
    this.words = [];
    const scatter = byId("scatter");
    scatter.onpointerdown = scatter.onpointermove = (event) => {
      if (!(event.buttons & 1)) return;
      const { left, top } = this.plotPlace();
      this.moveLens((event.clientX - left) / this.size[0], (event.clientY - top) / this.size[1]);
    };
    byId("plane").onkeydown = (event) => {
      const [step, [x, y]] = [LENS_STEPS.get(event.key), this.lensPlace()];
      if (!step) return;
      event.preventDefault();
      this.moveLens(x + step[0] * 0.025, y + step[1] * 0.025);
    };
  }

  plotPlace() {
    const { left, top } = byId("scatter").getBoundingClientRect();
    return new DOMRect(left + PLANE_PADDING.left, top + PLANE_PADDING.top);
  }

  /** Returns the lens's centre, as shares of the plot's width and height. */
  lensPlace() {
    const place = this.state.get("lens").split("_").map(Number);
    if (place.length === 2 && place.every(Number.isFinite)) return place;
    const places = this.words.map(({ left, top }) => [left / this.size[0], top / this.size[1]]);
    const offCentre = (/** @type {number[]} */ [x, y]) => Math.hypot(x - 0.5, y - 0.5);
    return places.sort((a, b) => offCentre(a) - offCentre(b))[0] ?? [0.5, 0.5];
  }

  /**
   * Moves the lens to shares of the plot's width and height.
   * @param {...number} place
   */
  moveLens(...place) {
    this.state.set({ lens: place.map((share) => clamp(share, 0, 1).toFixed(3)).join("_") });
  }

  async draw() {
    const { radius, links, ...options } = this.form.read();
    const width = byId("scatter").clientWidth - PLANE_PADDING.left - PLANE_PADDING.right;
    const wanted = JSON.stringify([options, width]);
    if (wanted !== this.drawn) await this.drawPlane(options, width);
    this.drawn = wanted;
    const [left, top] = this.lensPlace().map((share, at) => share * this.size[at]);
    const reach = (Number(radius) / 100) * width;
    await this.chart.view?.data("lens", [{ left, top, radius: reach }]).runAsync();
    this.list.show(
      this.words.filter((word) => Math.hypot(word.left - left, word.top - top) <= reach),
      links === "on" ? () => this.plotPlace() : null,
    );
  }

  /**
   * Draws the words on the two axes, and shows their correlation.
   * @param {Record<string, string>} options
   * @param {number} width
   */
  async drawPlane(options, width) {
    const { form, page } = this;
    /** @type {ConceptAxis[]} */
    const axes = [];
    for (const id of ["x", "y"]) {
      const space = await LiveSpace.load(page.spaces[Number(options[`${id}space`])]);
      const [query] = form.queries(id, 1);
      const direction = query && form.direction(query, space, id);
      if (direction) axes.push({ space, direction, title: `${query.text} · ${space.view.name}` });
    }
    const points = axes.length === 2 ? this.project(axes) : [];
    const r = pearson(
      points.map(({ x }) => x),
      points.map(({ y }) => y),
    );
    byId("correlation").textContent = Number.isFinite(r) ? r.toFixed(2) : "undefined";
    const searched = [...new Set(axes.map(({ space }) => searchedWords(space.view)))].join(" or ");
    byId("searched").textContent = searched && `You can type any of ${searched}.`;
    form.showProblems();
    this.size = [width, clamp(width * 0.72, 280, 540)];
    const rows = points.map(({ word, x, y }) => ({ word, x, y, labelled: false }));
    const { encoding } = page.spec.layer[1];
    [encoding.x.title, encoding.y.title] = axes.map(({ title }) => title);
    const filled = {
      ...page.spec,
      datasets: { words: rows, lens: [] },
      autosize: "none",
      padding: PLANE_PADDING,
      width,
      height: this.size[1],
    };
    const view = await this.chart.show(points.length ? filled : null, () => [
      ["word", ...axes.map(({ title }) => title)],
      ...points.map(({ word, x, y }) => [word, x, y]),
    ]);
    this.words = points.map(({ word, vector, x, y }) => {
      return { word, vector, left: view.scale("x")(x), top: view.scale("y")(y) };
    });
    const named = wordsWithRoom(this.words);
    const labelled = rows.map((row, at) => ({ ...row, labelled: named.has(this.words[at]) }));
    await view?.data("words", labelled).runAsync();
  }

  /** Returns each word's place on the axes, and reports the words that a space lacks. */
  project(/** @type {ConceptAxis[]} */ axes) {
    const queries = this.form.queries("words", 5000);
    const lacking = queries.filter(({ terms }) =>
      axes.some((axis) => !axis.space.direction(terms)),
    );
    for (const query of lacking.slice(0, 3))
      axes.every(({ space }) => this.form.direction(query, space, "words"));
    const others = lacking.slice(3).map(({ text }) => text);
    if (others.length) this.form.report(`Also left out: ${others.join(", ")}.`);
    return queries
      .filter((query) => !lacking.includes(query))
      .map(({ text, terms }) => {
        const units = axes.map(({ space }) => [...(space.direction(terms) ?? [])]);
        const [x, y] = axes.map(({ direction }, at) => dotProduct(units[at], [...direction]));
        // Both spaces have a say in which words the lens folds together.
        const vector = axes[0].space === axes[1].space ? units[0] : units.flat();
        return { word: terms.length > 1 ? text : terms[0][0], x, y, vector };
      });
  }
}

startPage((page) => new AxesPage(page).state.redraw());
