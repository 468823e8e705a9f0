// A model's radar page: single words, a growing sentence, and the test on word pairs. The URL
// fragment holds the controls' values, the chosen words, and the experiment's step.

import { drawPlainCharts, embedToFit } from "../../shared/charts.js";
import { Controls } from "../../shared/controls.js";
import { loadData } from "../../shared/data.js";
import { allOf, byId } from "../../shared/elements.js";
import { startPage, ViewState } from "../../shared/page.js";
import { experimentStep } from "./experiments.js";
import { cosine, Shaper, unpackVectors } from "./shapes.js";
import { drawToggles, readPositions } from "./toggles.js";
import { pairSentences, rankAgreement, writtenCorrelation } from "./verdict.js";
import { LINE_STYLES, RadarView } from "./view.js";

/** @import { PackedVectors, PairRow } from "./types.d.ts" */

class RadarPage {
  /**
   * @param {any} page
   * @param {object} spec
   */
  constructor(page, spec) {
    this.page = page;
    /** @type {{text: string, pieces: string[], isUnknown: boolean}[]} */
    this.words = page.words;
    this.state = new ViewState(() => this.draw());
    this.controls = new Controls(this.state);
    this.wordsView = new RadarView(byId("words-radar"), spec);
    this.experimentView = new RadarView(byId("experiment-radar"), spec);
    /** @type {Map<string, Record<string, number[][]>>} */
    this.unpacked = new Map();
    /** @type {Promise<any> | undefined} */
    this.pairsView = undefined;
    /** @type {PairRow[]} */
    this.pairRows = [];
    /** The layer and the model on screen, as they are named in a sentence. */
    this.place = "";
    this.pairsNote = "";
    this.openingHeadline = allOf(".lead, #evidence").map(({ textContent }) => textContent);
    byId("step").oninput = () => this.state.set({ step: byId("step").value });
  }

  async draw() {
    const { page, state } = this;
    const options = this.controls.read();
    const layer = await loadData(new Map(page.layers).get(Number(options.layer)));
    const vectors = this.unpacked.get(options.layer) ?? this.unpack(layer.vectors);
    this.unpacked.set(options.layer, vectors);
    const shaper = new Shaper(layer.arrangement, options.standardise === "on", Number(options.n));
    byId("n-number").value = options.n;
    this.place = `layer ${options.layer} of ${page.model}`;
    await this.drawWords(vectors[options.tokens], shaper, options.tokens);

    // In some models, single tokens hardly vary, so a word in context lies thousands of their
    // standard deviations away. The experiment is then drawn unstandardised.
    const isFarOff = shaper.shape(vectors.context[0]).some((value) => Math.abs(value) > 20);
    const fitting = isFarOff ? new Shaper(layer.arrangement, false, shaper.n) : shaper;
    const now = experimentStep(
      options.experiment,
      Number(state.get("step")),
      page.sentence,
      vectors,
      page.colours,
      fitting,
    );
    Object.assign(byId("step"), { max: now.steps, value: now.step });
    byId("experiment-text").replaceChildren(...now.text);
    byId("experiment-note").textContent = now.note;
    await this.experimentView.show(now.series, fitting, `${now.title}, in ${this.place}`, now.all);
    await this.drawPairs(vectors[options.tokens], shaper, options.tokens);
    this.writeHeadline(options);
  }

  /** Writes the conclusion about word pairs for the controls' values. */
  writeHeadline(/** @type {Record<string, string>} */ options) {
    const changed = ["layer", "n", "tokens", "standardise"].filter(
      (id) => options[id] !== this.controls.defaults.get(id),
    );
    const [first, ...rest] = changed.length
      ? pairSentences(this.pairRows, this.page.chanceLimits, this.place, Number(options.n))
      : this.openingHeadline;
    allOf(".lead")[0].textContent = first;
    byId("evidence").textContent = rest.join(" ");
  }

  /** Decodes a layer's vectors. Only a word of several tokens has its first token stored. */
  unpack(/** @type {Record<string, PackedVectors>} */ packed) {
    const vectors = Object.fromEntries(
      Object.entries(packed).map(([name, rows]) => [name, unpackVectors(rows)]),
    );
    const firsts = vectors.first.values();
    vectors.first = this.words.map(
      ({ pieces }, at) => (pieces.length > 1 && firsts.next().value) || vectors.mean[at],
    );
    return vectors;
  }

  /**
   * Draws the chosen words' shapes, with their toggles and notes.
   * @param {number[][]} vectors
   * @param {Shaper} shaper
   * @param {string} tokens
   */
  async drawWords(vectors, shaper, tokens) {
    const { words, page, state } = this;
    const most = page.colours.length * LINE_STYLES.length;
    const chosen = readPositions(state.get("words"), words.length, page.opening).slice(0, most);
    const names = words.map(({ text }) => [text]);
    drawToggles(byId("words"), names, chosen, (written) => state.set({ words: written }), most);
    const split = words
      .filter(({ pieces }) => pieces.length > 1)
      .map(({ text, pieces }) => `${text} (${pieces[0]})`);
    const unknown = words.filter(({ isUnknown }) => isUnknown).map(({ text }) => text);
    byId("token-note").textContent = [
      split.length && tokens === "first"
        ? `Only the first token is used for ${split.join(", ")}.`
        : "",
      unknown.length ? `The model does not know these words: ${unknown.join(", ")}.` : "",
      chosen.length === most ? `At most ${most} words can be told apart in one chart.` : "",
    ].join(" ");
    const series = chosen.map((at, slot) => ({
      name: words[at].text,
      colour: page.colours[slot % page.colours.length],
      raw: vectors[at],
    }));
    for (const [at, toggle] of allOf("#words button").entries())
      toggle.style.setProperty("--line", series[chosen.indexOf(at)]?.colour ?? "");
    const what = tokens === "first" ? "The first tokens of words" : "Words";
    await this.wordsView.show(series, shaper, `${what} without context, in ${this.place}`);
  }

  /**
   * Shows the word pairs' cosine similarities before and after smoothing, as a table and a chart.
   * @param {number[][]} vectors
   * @param {Shaper} shaper
   * @param {string} tokens
   */
  async drawPairs(vectors, shaper, tokens) {
    const rows = /** @type {[number, number, boolean][]} */ (this.page.pairs).map(
      ([a, b, isClose]) => ({
        pair: `${this.words[a].text} – ${this.words[b].text}`,
        kind: isClose ? "close" : "distant",
        before: cosine(shaper.scaled(vectors[a]), shaper.scaled(vectors[b])),
        after: cosine(shaper.shape(vectors[a]), shaper.shape(vectors[b])),
      }),
    );
    for (const [at, line] of allOf("#pairs :is(tbody, tfoot) tr").entries()) {
      const averaged = rows[at]
        ? [rows[at]]
        : rows.filter(({ kind }) => kind === line.children[1].textContent);
      for (const [cell, side] of /** @type {const} */ ([
        [2, "before"],
        [3, "after"],
      ])) {
        line.children[cell].textContent = (
          averaged.reduce((sum, row) => sum + row[side], 0) / averaged.length
        ).toFixed(3);
      }
    }
    const [rho, scale] = [
      rankAgreement(rows),
      shaper.standardise ? "standardised" : "unstandardised",
    ];
    byId("pairs-scale").textContent = scale;
    byId("spearman").textContent = Number.isNaN(rho) ? "undefined" : writtenCorrelation(rho);
    this.pairRows = rows;
    const word = tokens === "first" ? "its first token" : "the mean of its tokens";
    this.pairsNote = `The smoothing width is ${shaper.n}, the values are ${scale}, and a word is ${word}.`;
    this.pairsView ??= embedToFit(byId("pairs-chart"), await loadData(this.page.pairsSpec), {
      key: () => ({
        title: `The cosine similarity of word pairs before and after smoothing, in ${this.place}`,
        notes: [this.pairsNote],
      }),
      table: () => [
        ["pair", "meaning", "cosine_before_smoothing", "cosine_after_smoothing"],
        ...this.pairRows.map(({ pair, kind, before, after }) => [pair, kind, before, after]),
      ],
    });
    await (await this.pairsView).data("pairs", rows).resize().runAsync();
  }
}

startPage(async (page) => {
  await new RadarPage(page, await loadData(page.spec)).state.redraw();
  await drawPlainCharts();
});
