// The page on one word's change: the chart of its senses by period, the list of the uses behind a
// share, and the distance matrix. The URL fragment holds `share` (the listed uses) and `select`.

import { drawPlainChart } from "../../shared/charts.js";
import { loadData } from "../../shared/data.js";
import { allOf, byId, element } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { startPage, ViewState } from "../../shared/page.js";
import { bringIntoView } from "../../shared/results.js";
import {
  appendInPages,
  carrySelection,
  decodeSelection,
  encodeSelection,
} from "../../shared/selection.js";
import { instanceItem, sentenceElement } from "../../shared/sentences.js";
import { fitZoom } from "../../views/matrix/data.js";
import { MatrixView } from "../../views/matrix/view.js";

/** @import { Word } from "../../shared/types.d.ts" */
/** @import { Layer, Zoom } from "../../views/matrix/types.d.ts" */

/**
 * @typedef {object} Cell The uses of one sense in one period.
 * @property {string} key The positions of the sense and the period, as in "2-0".
 * @property {string} title
 * @property {number[]} rows Positions among the word's uses, in the order of time.
 */

/**
 * @typedef {object} Data
 * @property {Word} word
 * @property {Layer} layer
 * @property {string} spec The path of the matrix's chart.
 * @property {string[]} sources Each use's date and source.
 * @property {string[]} senses Each sense's name.
 * @property {Cell[]} cells
 */

/**
 * Lists the uses of a sense, each with its date and source.
 * @param {Data} data
 * @param {string} key A cell's key, or only a sense's position for its uses in all periods.
 */
function listShare({ word, sources, senses, cells }, key) {
  const place = byId("share");
  if (place.dataset.key === key) return;
  place.dataset.key = key;
  const chosen = cells.filter((cell) => cell.key === key || cell.key.startsWith(`${key}-`));
  place.hidden = !chosen.length;
  if (!chosen.length) return;
  const rows = chosen.flatMap((cell) => cell.rows);
  const title = chosen.length > 1 ? `“${senses[Number(key)]}”` : chosen[0].title;
  byId("share-title").textContent = `${counted(rows.length, "use")} of ${title}`;
  byId("share-list").replaceChildren();
  appendInPages(byId("share-list"), rows, (at) => {
    const source = element("p", { className: "about" }, sources[at]);
    return element("li", {}, sentenceElement(word.sentences[at]), source);
  });
}

/**
 * Lists the uses that are selected in the matrix.
 * @param {Word} word
 * @param {number[]} instances
 */
function listSelection(word, instances) {
  byId("selection").hidden = !instances.length;
  byId("selection-count").textContent = `${counted(instances.length, "use")} selected`;
  byId("selection-list").replaceChildren();
  appendInPages(byId("selection-list"), instances, (at) => instanceItem(word, at, word.tags));
}

startPage(async (/** @type {Data} */ data) => {
  const { word, layer, spec } = data;
  /** @type {Partial<Zoom>} */
  let zoom = {};
  const state = new ViewState(() => {
    listShare(data, state.get("share"));
    const selected = decodeSelection(state.get("select"), word);
    listSelection(
      word,
      layer.order.filter((at) => selected.has(at)),
    );
    carrySelection(state.get("select"));
    const scene = { word, layer, selected, limit: layer.top, bars: word.tags };
    const title = `Layer ${layer.layer}`;
    return view.show({ ...scene, title, zoom: fitZoom(zoom, word.ids.length) });
  });
  const view = new MatrixView(await loadData(spec), {
    zoom: (wanted) => {
      zoom = wanted;
      state.redraw();
    },
    select: (instances) => state.set({ select: encodeSelection(instances) }),
    finish: () => state.drawing.then(() => bringIntoView(byId("selection"))),
  });
  const chooseShare = async (/** @type {string} */ share) => {
    await state.set({ share });
    bringIntoView(byId("share"));
  };
  byId("panes").append(view.figure);
  for (const container of allOf(".chart[data-spec]")) {
    const chart = await drawPlainChart(container);
    chart.addEventListener("click", (/** @type {Event} */ _, /** @type {any} */ item) => {
      const { sense_number: sense, period_number: period } = item?.datum ?? {};
      if (sense) chooseShare(`${sense - 1}-${period - 1}`);
    });
  }
  for (const button of allOf("button[data-share]")) {
    button.onclick = () => chooseShare(button.dataset.share ?? "");
  }
  await state.redraw();
  if (state.get("share")) byId("share").scrollIntoView({ block: "nearest" });
});
