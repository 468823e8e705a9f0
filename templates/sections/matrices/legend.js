// The legend beside the matrix, in which readers select a label, show labels alone and add bars.

import { allOf } from "../../shared/elements.js";

/** @import { Tag, Word } from "../../shared/types.d.ts" */
/** @import { LabelFilter } from "./label-filter.js" */

/**
 * Connects the legend's buttons and checkboxes.
 * @param {object} actions
 * @param {(label: string) => void} actions.select Gets the label as shared/selection.js writes it.
 * @param {(only: string) => void} actions.filter Gets the ticked labels as TAG_LABEL_LABEL, or "".
 * @param {(tag: number, isDrawn: boolean) => void} actions.drawBar
 */
export function connectLegend({ select, filter, drawBar }) {
  for (const entry of allOf("#legend button")) {
    entry.value = `label:${entry.dataset.tag}:${entry.dataset.label}`;
    entry.onclick = () => select(entry.value);
  }
  for (const box of allOf("[data-bar]")) {
    box.onchange = () => drawBar(Number(box.dataset.bar), box.checked);
  }
  for (const box of allOf("[data-only]")) {
    box.onchange = () => {
      const ticked = allOf(`[data-only="${box.dataset.only}"]:checked`).map(({ value }) => value);
      filter(ticked.length ? [box.dataset.only, ...ticked].join("_") : "");
    };
  }
}

/**
 * Shows the current selection, bars and filter in the legend.
 * @param {Word} word
 * @param {string} select
 * @param {Tag[]} bars
 * @param {LabelFilter} [filter]
 */
export function drawLegend(word, select, bars, filter) {
  for (const entry of allOf("#legend button")) entry.ariaPressed = String(entry.value === select);
  for (const box of allOf("[data-bar]")) {
    box.checked = bars.includes(word.tags[Number(box.dataset.bar)]);
  }
  for (const box of allOf("[data-only]")) {
    const [tag, label] = [word.tags[Number(box.dataset.only)], Number(box.value)];
    box.checked = tag === filter?.tag && filter.chosen.includes(label);
    const swatch = /** @type {HTMLElement} */ (box.parentElement?.querySelector(".swatch"));
    swatch.style.background = (tag === filter?.tag ? filter.recoloured : tag).labels[label].colour;
  }
}
