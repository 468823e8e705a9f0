// The page of the nearest words to each label of a word. It draws a buddy plot of one label, with
// a row for each layer. The URL fragment holds vector, label, size and the keys of buddy.js.

import { Controls } from "../../shared/controls.js";
import { loadData } from "../../shared/data.js";
import { allOf, byId } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { startPage, ViewState } from "../../shared/page.js";
import { BuddyPlot, exactAxis } from "./buddy.js";

/** Returns the text of the option that is chosen in a menu. */
function chosenText(/** @type {string} */ id) {
  return allOf(`#${id} :checked`)[0].textContent;
}

startPage(async (page) => {
  const look = await loadData(page.buddies);
  const state = new ViewState(async () => {
    const { vector, label, size } = controls.read();
    byId("size-number").value = size;
    for (const table of allOf("[data-vector]")) table.hidden = table.dataset.vector !== vector;
    const answer = await loadData(page.answers[vector][Number(label)]);
    const axes = /** @type {number[]} */ (page.layers).flatMap(
      (layer, at) => exactAxis([`layer ${layer}`], answer, at, Number(size)) ?? [],
    );
    const opening = axes.findIndex(({ names }) => names[0] === `layer ${page.opening}`);
    await plot.show(axes, opening, {
      title: `The ${counted(Number(size), "word")} nearest to “${page.word}” (${chosenText("label")}) in each layer of ${page.model}`,
      notes: [`Distances are from ${chosenText("vector")}.`],
    });
  });
  const controls = new Controls(state);
  const plot = new BuddyPlot(look, state);
  await state.redraw();
});
