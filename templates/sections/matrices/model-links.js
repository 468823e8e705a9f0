// Makes the links to the word's other models open the view that is on screen.

import { allOf } from "../../shared/elements.js";

/** @import { ViewState } from "../../shared/page.js" */
/** @import { MatricesStudy, Pane } from "./types.d.ts" */

// A zoom and a dragged block are positions in one order, and mean nothing in another model's.
const CARRIED_KEYS = ["range", "bars", "only", "select", "compare"];

/**
 * Writes the current view into each link of the model switcher. A model that lacks the current
 * layer opens at its nearest layer.
 * @param {MatricesStudy[]} studies
 * @param {Pane[]} panes
 * @param {ViewState} state
 */
export function carryViewToModels(studies, [own, beside], state) {
  for (const link of allOf("nav[aria-label=Model] a")) {
    const study = studies.find(({ model }) => model === link.textContent);
    if (!study) continue;
    const gap = (/** @type {number} */ layer) => Math.abs(layer - own.layer.layer);
    const [nearest] = study.layers.map(({ layer }) => layer).sort((a, b) => gap(a) - gap(b));
    const view = new URLSearchParams({ layer: `${nearest}` });
    for (const key of CARRIED_KEYS) if (state.get(key)) view.set(key, state.get(key));
    if (study === beside?.study && study !== own.study) {
      // The two matrices change places, so that both models stay on screen.
      view.set("layer", `${beside.layer.layer}`);
      view.set("compare", `${own.study.key}_${own.layer.layer}`);
    }
    Object.assign(link, { hash: `${view}` });
  }
}
