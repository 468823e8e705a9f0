// A word's matrix, with its periods and senses as bars. The fragment holds select.

import { drawPlainCharts } from "../../shared/charts.js";
import { loadData } from "../../shared/data.js";
import { byId } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { startPage, ViewState } from "../../shared/page.js";
import {
  appendInPages,
  carrySelection,
  decodeSelection,
  encodeSelection,
} from "../../shared/selection.js";
import { instanceItem } from "../../shared/sentences.js";
import { fitZoom } from "../../views/matrix/data.js";
import { MatrixView } from "../../views/matrix/view.js";

/** @import { Word } from "../../shared/types.d.ts" */
/** @import { Layer, Zoom } from "../../views/matrix/types.d.ts" */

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

startPage(async (/** @type {{word: Word, layer: Layer, spec: string}} */ { word, layer, spec }) => {
  /** @type {Partial<Zoom>} */
  let zoom = {};
  const state = new ViewState(() => {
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
  await drawPlainCharts();
  await state.redraw();
});
