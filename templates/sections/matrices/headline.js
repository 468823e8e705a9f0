// Keeps the headline true of what is on screen: one layer, two layers, or two models.

import { allOf, byId } from "../../shared/elements.js";
import { noteOtherView } from "../../shared/other-view.js";

/** @import { Pane } from "./types.d.ts" */

export class Headline {
  /**
   * @param {Record<string, string>} sentences By layer. Each is "" if no label was tested.
   * @param {() => void} showAllUses
   */
  constructor(sentences, showAllUses) {
    this.sentences = sentences;
    this.showAllUses = showAllUses;
    /** The verdict on the page's own model, over all its layers. */
    this.verdict = [...byId("verdict").childNodes];
  }

  /**
   * Rewrites the headline, and hides the remarks that are about another view.
   * @param {Pane[]} panes
   * @param {boolean} isFiltered Whether only the uses of some labels are shown.
   */
  show(panes, isFiltered) {
    const [{ study, layer }, beside] = panes;
    /** @type {(pane: Pane) => string | undefined} */
    const shareOf = (pane) => pane.study.shares[pane.layer.layer];
    const isPair = Boolean(beside) && panes.every(shareOf);
    byId("layer-verdict").textContent = isPair ? "" : this.sentences[layer.layer];
    for (const sentence of allOf("#pair-verdict")) {
      sentence.hidden = !isPair;
      byId("pair-shares").textContent = panes
        .map((pane) => `${shareOf(pane)} in layer ${pane.layer.layer} of ${pane.study.model}`)
        .join(", and ");
    }
    // With two models on screen, the verdict on their difference moves up into the headline.
    const remarks = allOf("#checks [data-model]");
    const promoted = remarks.find(({ dataset }) => dataset.model === beside?.study.key);
    for (const remark of remarks) remark.hidden = remark === promoted;
    const claim = promoted?.querySelector(".claim-text")?.textContent;
    byId("verdict").replaceChildren(...(claim ? [claim] : this.verdict));
    for (const blocks of allOf("#blocks")) {
      blocks.hidden = isFiltered || Boolean(beside) || layer.layer !== study.opening;
    }
    noteOtherView(allOf(".lead")[0], {
      about: "all the uses",
      viewing: isFiltered ? "only the uses with the ticked labels" : "all the uses",
      goBack: this.showAllUses,
    });
  }
}
