// The ratings page: a scatter plot of each pair's rating against its distance in one model, the
// sentences of the chosen pair, and a sortable table of words. The URL fragment holds `model`.

import { drawPlainCharts, embedToFit } from "../../shared/charts.js";
import { loadData } from "../../shared/data.js";
import { allOf, byId, element } from "../../shared/elements.js";
import { startPage, ViewState } from "../../shared/page.js";
import { onTap, showReadout } from "../../shared/readout.js";
import { sentenceElement } from "../../shared/sentences.js";
import { makeSortable } from "../../shared/sorting.js";

/** @import { Sentence } from "../../shared/types.d.ts" */

/**
 * @typedef {object} RatingsPage
 * @property {string[]} ids The id of each of `sentences`.
 * @property {Sentence[]} sentences
 * @property {[number, number, string][]} pairs Two positions in `sentences`, and the rating.
 * @property {string[]} scatters The path of each model's chart.
 * @property {string[]} captions The caption of each model's chart.
 * @property {number} top The model that the page opens on.
 */
/**
 * @typedef {object} Point One dot of the scatter plot.
 * @property {number} pair A position in `pairs`.
 * @property {number} rating
 * @property {number} x The rating, moved sideways a little so that dots do not hide each other.
 * @property {number} distance
 */

/**
 * Returns the elements that show a pair: its rating and distance, and its two sentences.
 * @param {RatingsPage} data
 * @param {Point} point
 */
function describePair(data, point) {
  const [first, second, rating] = data.pairs[point.pair];
  const about = `Rated ${rating}. The cosine distance is ${point.distance.toFixed(2)}.`;
  const sentences = [first, second].map((use) => {
    const sentence = sentenceElement(data.sentences[use], 300, false);
    if (!data.sentences[use][1]) sentence.prepend(`${data.ids[use]} `);
    return sentence;
  });
  return [element("p", { className: "about" }, about), ...sentences];
}

/**
 * Returns the drawn pairs as a table to download, with a header.
 * @param {RatingsPage} data
 * @param {Point[]} points
 */
function tableOfPairs(data, points) {
  const rows = points.map(({ pair, rating, distance }) => {
    const [first, second] = data.pairs[pair];
    const uses = [first, second].flatMap((use) => [data.ids[use], data.sentences[use].join("")]);
    return [rating, distance, ...uses];
  });
  return [["rating", "cosine_distance", "id1", "sentence1", "id2", "sentence2"], ...rows];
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
 * Draws one model's pairs. The mouse, a tap and the slider can each choose a pair.
 * @param {RatingsPage} data
 * @param {number} model
 */
async function drawScatter(data, model) {
  const spec = await loadData(data.scatters[model]);
  /** @type {Point[]} */
  const points = [...spec.datasets[spec.data.name]].sort((a, b) => a.distance - b.distance);
  const [dots, ring] = spec.layer.map((/** @type {any} */ { mark }) => mark.color);
  const labels = [
    { name: "a pair of sentences", colour: dots },
    { name: "the chosen pair", colour: ring },
  ];
  // Each drawing has a new holder, so that the listeners of an earlier model go with the old one.
  const holder = element("div");
  byId("scatter").replaceChildren(holder);
  const view = await embedToFit(holder, spec, {
    key: () => ({ title: data.captions[model], legends: [{ title: "", labels }] }),
    table: () => tableOfPairs(data, points),
  });
  const slider = byId("pair");
  const choose = (/** @type {number} */ position) => {
    slider.value = String(position);
    byId("chosen-pair").replaceChildren(...describePair(data, points[position]));
    return view.signal("chosen", points[position].pair).runAsync();
  };
  slider.oninput = () => choose(Number(slider.value));
  holder.onpointermove = (event) => {
    if (event.pointerType !== "touch") choose(nearestTo(view, points, event));
  };
  onTap(holder, (event) => {
    const position = nearestTo(view, points, event);
    choose(position);
    showReadout(event, describePair(data, points[position]));
  });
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
