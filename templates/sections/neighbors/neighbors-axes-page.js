// The page that places words on two concept axes. The reader moves a circle, the lens, over the
// plot to list the words in it. The URL fragment holds the axes (x, y), their spaces (xspace,
// yspace), the words, and the lens's place (lens), radius and links.

import { allOf, byId, element } from "../../shared/elements.js";
import { clamp, counted } from "../../shared/numbers.js";
import { startPage, ViewState } from "../../shared/page.js";
import { onTap, showReadout } from "../../shared/readout.js";
import { RedrawnChart } from "./chart.js";
import { QueryForm } from "./form.js";
import { labelOffsets } from "./labels.js";
import { dotProduct, LensList } from "./lens.js";
import { LiveSpace } from "./space.js";
import { endsOf, exampleSentence, extremesSentence, searchedWords } from "./wording.js";

/** @import { LensWord, SpaceView, TypedQuery } from "./types.d.ts" */

/**
 * `isUsual` says that the axis and its space are those that the page opens with.
 * @typedef {{query: TypedQuery, space: LiveSpace, direction: Float64Array, isUsual: boolean}} ConceptAxis
 */

const PLANE_PADDING = { left: 76, top: 10, right: 10, bottom: 62 };
// A window can be narrower than the padding for a moment, as when a whole page is captured.
const LEAST_WIDTH = 100;
const MOST_IN_READOUT = 12;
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

/** Returns the two lines of an axis's title, as `_title` does in neighbors/axes_page.py. */
function axisTitle(/** @type {ConceptAxis} */ { query, space }) {
  const ends = endsOf(query);
  const first = ends ? `From “${ends[1]}” to “${ends[0]}” →` : `Similarity to “${query.text}” →`;
  return [first, space.view.phrase];
}

/** Names an axis and its space inside a sentence. */
function axisName(/** @type {ConceptAxis} */ { query, space }) {
  return `“${query.text}” in ${space.view.phrase}`;
}

class AxesPage {
  /**
   * @param {{spaces: SpaceView[], spec: any, isExample: boolean, exact: [string, number, number][]}} page
   * `exact` has each opening word's position on the opening axes, from the uncompressed vectors.
   */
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
    const moveLensTo = (/** @type {PointerEvent} */ event) => {
      const { left, top } = this.plotPlace();
      const [x, y] = [event.clientX - left, event.clientY - top];
      return this.moveLens(x / this.size[0], y / this.size[1]);
    };
    // A finger that moves is scrolling the page, so only a tap moves the lens.
    scatter.onpointerdown = scatter.onpointermove = (event) => {
      if (event.buttons & 1 && event.pointerType !== "touch") moveLensTo(event);
    };
    onTap(scatter, async (event) => {
      await moveLensTo(event);
      const words = this.list.words.map(({ word }) => word);
      const more = words.length > MOST_IN_READOUT ? ", …" : "";
      const heading = element("b", {}, `${counted(words.length, "word")} in the circle`);
      const list = element("div", {}, words.slice(0, MOST_IN_READOUT).join(", "), more);
      showReadout(event, [heading, list]);
    });
    byId("plane").onkeydown = (event) => {
      const [step, [x, y]] = [LENS_STEPS.get(event.key), this.lensPlace()];
      if (!step) return;
      event.preventDefault();
      this.moveLens(x + step[0] * 0.025, y + step[1] * 0.025);
    };
  }

  /** Returns where the plot's top left corner is in the window. */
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
    return this.state.set({ lens: place.map((share) => clamp(share, 0, 1).toFixed(3)).join("_") });
  }

  async draw() {
    const { radius, links, ...options } = this.form.read();
    const room = byId("scatter").clientWidth - PLANE_PADDING.left - PLANE_PADDING.right;
    const width = Math.max(room, LEAST_WIDTH);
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
   * Draws the words on the two axes, and writes the headline.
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
      const isUsual =
        options[id] === byId(id).defaultValue &&
        options[`${id}space`] === form.controls.defaults.get(`${id}space`);
      if (direction) axes.push({ query, space, direction, isUsual });
    }
    const points = axes.length === 2 ? this.project(axes) : [];
    this.writeHeadline(axes, points);
    const searched = [...new Set(axes.map(({ space }) => searchedWords(space.view)))].join(" or ");
    byId("searched").textContent = searched && `You can type any of ${searched}.`;
    form.showProblems();
    this.size = [width, clamp(width * 0.72, 280, 540)];
    const rows = points.map(({ word, x, y }) => ({ word, x, y, labelled: false, dx: 0, dy: 0 }));
    const { encoding } = page.spec.layer[1];
    [encoding.x.title, encoding.y.title] = axes.map(axisTitle);
    const filled = {
      ...page.spec,
      datasets: { words: rows, lens: [] },
      autosize: "none",
      padding: PLANE_PADDING,
      width,
      height: this.size[1],
    };
    const view = await this.chart.show(points.length ? filled : null, {
      key: () => ({
        title: `${counted(points.length, "word")} on the axes ${axes.map(axisName).join(" and ")}`,
        notes: [
          "A word's position is its cosine similarity with each axis. The red circle marks the words that the reader picked out.",
        ],
      }),
      table: () => [
        ["word", ...axes.map((axis, at) => `${"xy"[at]}: cosine with ${axisName(axis)}`)],
        ...points.map(({ word, x, y }) => [word, x, y]),
      ],
    });
    this.words = points.map(({ word, vector, x, y }) => {
      return { word, vector, left: view.scale("x")(x), top: view.scale("y")(y) };
    });
    const labelled = labelOffsets(this.words, width, this.size[1]).map((offset, at) =>
      offset ? { ...rows[at], labelled: true, dx: offset[0], dy: offset[1] } : { ...rows[at] },
    );
    await view?.data("words", labelled).runAsync();
  }

  /**
   * Says which words lie at the ends of one axis, and how the two axes correlate.
   * @param {ConceptAxis[]} axes
   * @param {{word: string, x: number, y: number}[]} points
   */
  writeHeadline(axes, points) {
    const headline = allOf(".lead")[0];
    byId("about-correlation").hidden = true;
    if (points.length < 2) {
      headline.textContent = "Two axes and at least two words are needed for a comparison.";
      return;
    }
    const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
    const typed = ["x", "y"].map((id) => this.form.shown.get(id) !== byId(id).defaultValue);
    if (this.page.isExample && !typed.includes(true)) {
      headline.textContent = exampleSentence(axes, points.length);
      return;
    }
    // The headline describes the horizontal axis, unless the reader has typed only the other.
    const side = Number(typed[1] && !typed[0]);
    const values = [xs, ys][side];
    const ranked = [...points.keys()].sort((a, b) => values[b] - values[a]);
    const { query, space } = axes[side];
    const words = ranked.map((at) => points[at].word);
    const start =
      Math.max(...values) - Math.min(...values) < 1e-6
        ? `All these words have the same position on the axis ${axisName(axes[side])}.`
        : extremesSentence(query, space.view, words);
    const correlation = pearson(xs, ys);
    headline.replaceChildren(start);
    if (!Number.isFinite(correlation)) return;
    byId("about-correlation").hidden = false;
    const written = correlation
      .toFixed(2)
      .replace(/^-(?=0\.00)/, "")
      .replace("-", "−");
    const number = element("b", { id: "correlation" }, written);
    headline.append(" The words' positions on the two axes have a correlation of ", number, ".");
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
    if (others.length)
      this.form.report(`These words are also missing, and are left out: ${others.join(", ")}.`);
    const known = axes.every(({ isUsual }) => isUsual) ? this.page.exact : [];
    const exact = new Map(known.map(([word, x, y]) => [word, [x, y]]));
    return queries
      .filter((query) => !lacking.includes(query))
      .map(({ text, terms }) => {
        const units = axes.map(({ space }) => [...(space.direction(terms) ?? [])]);
        const word = terms.length > 1 ? text : terms[0][0];
        const [x, y] =
          exact.get(word) ?? axes.map(({ direction }, at) => dotProduct(units[at], [...direction]));
        // The list beside the plot groups words by their similarity in both spaces.
        const vector = axes[0].space === axes[1].space ? units[0] : units.flat();
        return { word, x, y, vector };
      });
  }
}

startPage((page) => new AxesPage(page).state.redraw());
