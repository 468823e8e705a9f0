// A word's shares of senses, and its matrix. The fragment holds share and select.

import { drawPlainChart } from "../../shared/charts.js";
import { loadData } from "../../shared/data.js";
import { allOf, byId, element } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { startPage, ViewState } from "../../shared/page.js";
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
 * @property {string} key
 * @property {string} title
 * @property {number[]} rows
 */

/** @typedef {{word: Word, layer: Layer, spec: string, sources: string[], cells: Cell[]}} Data */

/**
 * Lists the uses behind one share, each with its date and source.
 * @param {Data} data
 * @param {string} key
 */
function listShare({ word, sources, cells }, key) {
  const [place, cell] = [byId("share"), cells.find((each) => each.key === key)];
  if (place.dataset.key === key) return;
  place.dataset.key = key;
  place.hidden = !cell;
  if (!cell) return;
  byId("share-title").textContent = `${counted(cell.rows.length, "use")} of ${cell.title}`;
  byId("share-list").replaceChildren();
  appendInPages(byId("share-list"), cell.rows, (at) => {
    const source = element("p", { className: "about" }, sources[at] || word.ids[at]);
    return element("li", {}, sentenceElement(word.sentences[at]), source);
  });
  place.scrollIntoView({ block: "nearest" });
}

/**
 * Lists the selected sentences.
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
  });
  byId("panes").append(view.figure);
  for (const container of allOf(".chart[data-spec]")) {
    const chart = await drawPlainChart(container);
    chart.addEventListener("click", (/** @type {Event} */ _, /** @type {any} */ item) => {
      if (item?.datum?.cell) state.set({ share: item.datum.cell });
    });
  }
  for (const button of allOf("button[data-share]")) {
    button.onclick = () => state.set({ share: button.dataset.share ?? "" });
  }
  await state.redraw();
});
