// The script of errors.html. It draws each word's distance matrix beside the list of labels that
// annotators changed, with letters that link the two.

import { loadData } from "../../shared/data.js";
import { allOf } from "../../shared/elements.js";
import { startPage, ViewState } from "../../shared/page.js";
import { fitZoom, markersFor, usualBars } from "../../views/matrix/data.js";
import { MatrixView } from "../../views/matrix/view.js";

/** @import { Word } from "../../shared/types.d.ts" */
/** @import { Layer } from "../../views/matrix/types.d.ts" */

/**
 * Draws one word's matrix, and links its letters to the list of errors.
 * @param {HTMLElement} section
 * @param {{word: string, model: string, layer: Layer, errors: [string, number | null][]}} shown
 * @param {object} spec
 */
async function showConfirmedErrors(section, { model, layer, errors, ...paths }, spec) {
  /** @type {Word} */
  const word = await loadData(paths.word);
  const buttons = [...section.querySelectorAll("button")];
  /** @param {string} letter */
  const membersOf = (letter) =>
    errors.flatMap(([other, at]) => (other === letter && at !== null ? [at] : []));
  const letters = [...new Set(errors.map(([letter]) => letter))];
  const markers = letters.flatMap((letter) =>
    markersFor(layer.order, membersOf(letter), letter, letter),
  );
  let [zoom, chosen] = [fitZoom({}, word.ids.length), ""];
  const state = new ViewState(() => {
    for (const [at, button] of buttons.entries())
      button.ariaPressed = `${errors[at][0] === chosen}`;
    const [title, selected] = [`${model}, layer ${layer.layer}`, new Set(membersOf(chosen))];
    return view.show({
      title,
      word,
      layer,
      limit: layer.top,
      bars: usualBars(word),
      selected,
      zoom,
      markers,
    });
  });
  /** @param {string} letter */
  const choose = (letter) => {
    chosen = letter;
    state.redraw();
  };
  const scrollToChosen = () =>
    buttons[errors.findIndex(([other]) => other === chosen)]?.scrollIntoView({ block: "nearest" });
  const view = new MatrixView(spec, {
    zoom: (changed) => {
      zoom = changed;
      state.redraw();
    },
    select: (instances) => choose(errors.find(([, at]) => instances.includes(at ?? -1))?.[0] ?? ""),
    finish: scrollToChosen,
    marker: (letter) => {
      choose(letter);
      scrollToChosen();
    },
  });
  for (const [at, button] of buttons.entries()) {
    button.onclick = () => {
      choose(errors[at][0]);
      // On a narrow screen, the matrix stands above the list.
      view.figure.scrollIntoView({ block: "nearest" });
    };
  }
  section.querySelector(".pane")?.append(view.figure);
  await state.redraw();
}

startPage(async (page) => {
  const spec = await loadData(page.spec);
  for (const [at, section] of allOf(".confirmed").entries()) {
    await showConfirmedErrors(section, page.words[at], spec);
  }
  // The matrices have pushed down the place to which a link leads.
  document.querySelector(":target")?.scrollIntoView();
});
