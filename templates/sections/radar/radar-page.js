// A model's radar page. Its fragment holds the controls' values, and words and step.

import { drawPlainCharts, embedToFit, keyFromDescription } from "../../shared/charts.js";
import { Controls } from "../../shared/controls.js";
import { loadData } from "../../shared/data.js";
import { allOf, byId } from "../../shared/elements.js";
import { startPage, ViewState } from "../../shared/page.js";
import { experimentStep } from "./experiments.js";
import { cosine, Shaper, spearman, unpackVectors } from "./shapes.js";
import { drawToggles, RadarView, readPositions } from "./view.js";

/** @import { PackedVectors } from "./types.d.ts" */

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
    await this.drawWords(vectors[options.tokens], shaper, options.tokens);

    // Where lone tokens hardly vary, words in context lie thousands of their deviations away.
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
    await this.experimentView.show(now.series, fitting, now.all);
    await this.drawPairs(vectors[options.tokens], shaper);
  }

  /** Unpacks a layer's vectors. Only words of several tokens come with a first one. */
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
    const chosen = readPositions(state.get("words"), words.length, page.opening);
    const choose = (/** @type {number[]} */ changed) =>
      state.set({ words: changed.join("_") || "none" });
    drawToggles(
      byId("words"),
      words.map(({ text }) => [text]),
      chosen,
      choose,
    );
    const split = words
      .filter(({ pieces }) => pieces.length > 1)
      .map(({ text, pieces }) => `${text} (${pieces[0]})`);
    const unknown = words.filter(({ isUnknown }) => isUnknown).map(({ text }) => text);
    byId("token-note").textContent = [
      split.length && tokens === "first"
        ? `Only the first token is used for ${split.join(", ")}.`
        : "",
      unknown.length ? `Unknown to the model: ${unknown.join(", ")}.` : "",
    ].join(" ");
    const series = chosen.map((at, slot) => ({
      name: words[at].text,
      colour: page.colours[slot % page.colours.length],
      raw: vectors[at],
    }));
    await this.wordsView.show(series, shaper);
  }

  /**
   * Shows the pairs' cosines before and after shaping, as a table and a chart.
   * @param {number[][]} vectors
   * @param {Shaper} shaper
   */
  async drawPairs(vectors, shaper) {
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
    const rho = spearman(
      rows.map(({ before }) => before),
      rows.map(({ after }) => after),
    );
    byId("pairs-scale").textContent = shaper.standardise ? "standardised" : "raw";
    byId("spearman").textContent = Number.isNaN(rho) ? "undefined" : rho.toFixed(2);
    this.pairsView ??= embedToFit(byId("pairs-chart"), await loadData(this.page.pairsSpec), {
      key: () => keyFromDescription(byId("pairs-chart")),
    });
    await (await this.pairsView).data("pairs", rows).resize().runAsync();
  }
}

startPage(async (page) => {
  await new RadarPage(page, await loadData(page.spec)).state.redraw();
  await drawPlainCharts();
});
