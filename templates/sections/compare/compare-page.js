// The comparison over all words: its charts, and the sortable heat map.

import { drawPlainCharts } from "../../shared/charts.js";
import { startPage } from "../../shared/page.js";
import { makeSortable } from "../../shared/sorting.js";

startPage(async () => {
  const table = document.querySelector("table.heat");
  if (table instanceof HTMLTableElement) await makeSortable(table);
  await drawPlainCharts();
});
