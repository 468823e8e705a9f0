// The script of audit.html, which searches and sorts the table of audited words. The URL fragment
// keeps both choices, as `search` and `sort`.

import { Controls } from "../../shared/controls.js";
import { allOf, byId } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { startPage, ViewState } from "../../shared/page.js";
import { searchable } from "../../shared/sentences.js";

startPage(async () => {
  const body = /** @type {HTMLElement} */ (document.querySelector("#audit tbody"));
  const rows = allOf("#audit tbody tr").map((row) => ({
    row,
    word: searchable(row.querySelector("i")?.textContent ?? ""),
  }));
  const state = new ViewState(() => {
    const { search, sort } = controls.read();
    const found = rows.filter(({ word }) => word.includes(searchable(search).trim()));
    found.sort((a, b) =>
      sort === "word"
        ? a.word.localeCompare(b.word)
        : Number(b.row.dataset[sort]) - Number(a.row.dataset[sort]),
    );
    body.replaceChildren(...found.map(({ row }) => row));
    byId("found").textContent = counted(found.length, "word");
  });
  const controls = new Controls(state);
  await state.redraw();
});
