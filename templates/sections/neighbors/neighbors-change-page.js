// The page that compares spaces. It shows the headline, histogram and tables of one pair of spaces,
// which the URL fragment holds as `pair`. Without scripts, the page lists the tables of all pairs.

import { drawPlainChart } from "../../shared/charts.js";
import { Controls } from "../../shared/controls.js";
import { allOf, byId } from "../../shared/elements.js";
import { startPage, ViewState } from "../../shared/page.js";

startPage(async (/** @type {{pairs: {key: string, names: string, counts: number[]}[]}} */ page) => {
  if (!page.pairs.length) return;
  const [[histogramPlace], [gridPlace]] = ["#histogram", "#grid"].map((id) =>
    allOf(`${id} > .chart`),
  );
  const histogram = await drawPlainChart(histogramPlace);
  const grid = gridPlace && (await drawPlainChart(gridPlace));
  const state = new ViewState(async () => {
    const { pair } = controls.read();
    const { key, names, counts } = page.pairs.find(({ key }) => key === pair) ?? page.pairs[0];
    for (const part of allOf("[data-pair]")) part.hidden = part.dataset.pair !== key;
    const caption = `How many of each word's ${counts.length - 1} nearest neighbours are the same in ${names}.`;
    // The downloads take their title from the label.
    histogramPlace.ariaLabel = caption;
    byId("histogram-caption").textContent = caption;
    const rows = counts.map((words, shared) => ({ shared_neighbours: shared, words }));
    await histogram.data("counts", rows).resize().runAsync();
    await grid?.signal("chosen", key).runAsync();
  });
  const controls = new Controls(state);
  grid?.addEventListener("click", (/** @type {Event} */ _, /** @type {any} */ item) => {
    if (item?.datum?.pair) state.set({ pair: item.datum.pair });
  });
  await state.redraw();
});
