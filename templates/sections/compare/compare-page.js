// The page that compares models over all words: draws its charts, and makes the table of words
// sortable by any column.

import { drawPlainCharts } from "../../shared/charts.js";
import { startPage, ViewState } from "../../shared/page.js";
import { makeSortable } from "../../shared/sorting.js";

startPage(async () => {
  const table = document.querySelector("table.heat");
  if (table instanceof HTMLTableElement) {
    const state = new ViewState(() => sort());
    const sort = makeSortable(table, state);
    await state.redraw();
  }
  await drawPlainCharts();
});
