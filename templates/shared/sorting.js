// Lets the reader sort a table by pressing a heading. The URL fragment keeps the choice as `sort`.

import { button } from "./elements.js";

/** @import { ViewState } from "./page.js" */

/**
 * Turns the last row of headings into buttons. Words sort upwards at first, and numbers downwards.
 * @param {HTMLTableElement} table Its first column holds words, and the others numbers.
 * @param {ViewState} state
 * @returns {() => void} Sorts the rows as the state says. The page calls it whenever it draws.
 */
export function makeSortable(table, state) {
  const headings = [...([...(table.tHead?.rows ?? [])].at(-1)?.cells ?? [])];
  const rows = [...table.tBodies[0].rows];
  const sort = () => {
    // The choice counts columns from 1, and is negative for a descending order.
    const choice = Number(state.get("sort"));
    const column = Math.abs(choice) - 1;
    for (const [at, heading] of headings.entries()) {
      heading.ariaSort = at === column ? (choice > 0 ? "ascending" : "descending") : null;
    }
    const sorted = headings[column]
      ? [...rows].sort((a, b) => Math.sign(choice) * compare(a.cells[column], b.cells[column]))
      : rows;
    table.tBodies[0].replaceChildren(...sorted);
  };
  for (const [at, heading] of headings.entries()) {
    const first = at === 0 ? 1 : -(at + 1);
    const choose = () => state.set({ sort: Number(state.get("sort")) === first ? -first : first });
    const name = heading.ariaLabel ?? heading.textContent;
    const sorts = button(heading.textContent ?? "", choose, `Sort by: ${name}`);
    sorts.className = "sorts";
    heading.replaceChildren(sorts);
  }
  return sort;
}

/**
 * Compares two cells of one column: as words in the first column, and otherwise as numbers.
 * @param {HTMLTableCellElement} first
 * @param {HTMLTableCellElement} second
 */
function compare(first, second) {
  const [a, b] = [first, second].map((cell) => (cell.textContent ?? "").trim());
  if (first.cellIndex === 0) return a.localeCompare(b);
  const [x, y] = [a, b].map((text) => Number.parseFloat(text.replace("−", "-").replace(",", "")));
  return (Number.isNaN(x) ? -2 : x) - (Number.isNaN(y) ? -2 : y);
}
