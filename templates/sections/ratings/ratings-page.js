// Agreement with ratings: the scatter plot with its sentences, and the sortable table of words.

import { drawPlainCharts, embedToFit, keyFromDescription } from "../../shared/charts.js";
import { loadData } from "../../shared/data.js";
import { allOf, byId, element } from "../../shared/elements.js";
import { startPage, ViewState } from "../../shared/page.js";
import { sentenceElement } from "../../shared/sentences.js";
import { makeSortable } from "../../shared/sorting.js";

/** @import { Sentence } from "../../shared/types.d.ts" */

/**
 * @typedef {object} RatingsPage
 * @property {string[]} ids
 * @property {Sentence[]} sentences
 * @property {[number, number, string][]} pairs Two positions in `sentences`, and the rating.
 * @property {string[]} scatters Each model's chart.
 * @property {number} top The model that the page opens on.
 */
/** @typedef {{pair: number, x: number, distance: number}} Point */

/**
 * Shows a pair's two sentences beside the chart.
 * @param {RatingsPage} data
 * @param {Point} point
 */
function showPair(data, point) {
  const [first, second, rating] = data.pairs[point.pair];
  const about = `Rated ${rating}, at a distance of ${point.distance.toFixed(2)}.`;
  const sentences = [first, second].map((use) => {
    const sentence = sentenceElement(data.sentences[use], 300, false);
    if (!data.sentences[use][1]) sentence.prepend(`${data.ids[use]} `);
    return sentence;
  });
  byId("chosen-pair").replaceChildren(element("p", { className: "about" }, about), ...sentences);
}

/**
 * Returns the position of the point that is nearest to the pointer.
 * @param {any} view
 * @param {Point[]} points
 * @param {MouseEvent} event
 */
function nearestTo(view, points, event) {
  const frame = byId("scatter").querySelector(".background")?.getBoundingClientRect();
  const [left, top] = [event.clientX - (frame?.left ?? 0), event.clientY - (frame?.top ?? 0)];
  const [x, y] = [view.scale("x"), view.scale("y")];
  const gaps = points.map((dot) => Math.hypot(x(dot.x) - left, y(dot.distance) - top));
  return gaps.indexOf(Math.min(...gaps));
}

/**
 * Draws one model's pairs. Pointing at the chart and moving the slider both choose a pair.
 * @param {RatingsPage} data
 * @param {number} model
 */
async function drawScatter(data, model) {
  const spec = await loadData(data.scatters[model]);
  const view = await embedToFit(byId("scatter"), spec, {
    key: () => keyFromDescription(byId("scatter")),
  });
  /** @type {Point[]} */
  const points = [...spec.datasets[spec.data.name]].sort((a, b) => a.distance - b.distance);
  const slider = byId("pair");
  const choose = (/** @type {number} */ position) => {
    slider.value = String(position);
    showPair(data, points[position]);
    return view.signal("chosen", points[position].pair).runAsync();
  };
  slider.oninput = () => choose(Number(slider.value));
  byId("scatter").onclick = byId("scatter").onmousemove = (event) =>
    choose(nearestTo(view, points, event));
  await choose(points.length >> 1);
}

startPage(async (/** @type {RatingsPage} */ data) => {
  if (!data.scatters) return;
  let drawn = -1;
  const state = new ViewState(async () => {
    const asked = Number(state.get("model") || data.top);
    const model = data.scatters[asked] ? asked : data.top;
    byId("model").value = String(model);
    for (const list of allOf("[data-model]")) list.hidden = list.dataset.model !== String(model);
    if (model !== drawn) await drawScatter(data, model);
    drawn = model;
    sort();
  });
  const table = /** @type {HTMLTableElement} */ (document.querySelector(".rated-words table"));
  const sort = makeSortable(table, state);
  byId("model").onchange = () => state.set({ model: byId("model").value });
  await drawPlainCharts();
  await state.redraw();
});
