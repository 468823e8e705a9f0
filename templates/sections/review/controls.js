// Input on the review page: the filters, the keyboard shortcuts, and a guard against double clicks.
// One key press, click or tap must never decide more than one card.

import { allOf, byId } from "../../shared/elements.js";

/** @import { Item, KeyHandlers, UseList } from "./types.d.ts" */

export const FILTERS = ["word", "show", "status", "search", "label", "suggested", "document"];
// The second tap of a double tap comes within this time.
const PAUSE_MS = 350;

/**
 * Fills the word filter and, in an audit across words, the two label filters.
 * @param {UseList[]} words
 * @param {Item[]} queued
 */
export function fillFilters(words, queued) {
  const across = queued.flatMap(({ useList, members }) =>
    members.flatMap((at) => useList.names?.[at] ?? []),
  );
  const names = [
    ...words.filter((list) => !list.names).map(({ word }) => word.name),
    ...across.sort(),
  ];
  byId("word").append(...[...new Set(names)].map((name) => new Option(name, name)));
  const labels = words.flatMap(({ word, names }) => (names ? word.tags[0].labels : []));
  for (const key of ["label", "suggested"]) {
    byId(key).append(...labels.map(({ name, label }) => new Option(name, label)));
  }
}

/**
 * Calls `changed` whenever a filter changes. After a choice with the mouse, the focus returns to
 * the card, so that the next shortcut key does not change the filter instead.
 */
export function connectFilters(/** @type {(key: string, value: string) => void} */ changed) {
  for (const key of FILTERS) {
    const control = byId(key);
    let isByKey = false;
    control.onkeydown =
      control.onpointerdown =
      control.onblur =
        (/** @type {Event} */ event) => {
          isByKey = event.type === "keydown";
        };
    control.oninput = () => {
      changed(key, control.value);
      if (control.tagName === "SELECT" && !isByKey) byId("card").focus({ preventScroll: true });
    };
  }
}

/** Keeps the second half of a double click or a double tap from deciding the next card. */
export function guardAgainstDoubleClicks() {
  const card = byId("card");
  const guard = (/** @type {MouseEvent} */ event) => {
    const target = /** @type {HTMLElement} */ (event.target);
    // A click made by a key has `detail` 0. Tokens and arrow buttons may be clicked in quick
    // succession.
    if (!event.detail || !target.closest("button") || target.closest(".tokens, .bar")) return;
    if (event.detail > 1) {
      event.preventDefault();
      event.stopPropagation();
      return;
    }
    card.classList.add("pausing");
    setTimeout(() => card.classList.remove("pausing"), PAUSE_MS);
  };
  card.addEventListener("click", guard, true);
}

/** Carries out a keyboard shortcut. */
export function onKey(/** @type {KeyboardEvent} */ event, /** @type {KeyHandlers} */ page) {
  const target = /** @type {HTMLElement} */ (event.target);
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
  if (byId("work").hidden) return;
  if (
    event.key === "Enter" &&
    event.repeat &&
    target.closest("#card") &&
    !target.matches("textarea")
  ) {
    // A key that is held down would press the same button on card after card.
  } else if (target.matches("input:not([type=checkbox]), textarea, select")) {
    const ends = event.key === "Enter" && !event.shiftKey && !target.closest(".actions");
    if (event.isComposing || !(ends || event.key === "Escape")) return;
    byId("card").focus({ preventScroll: true });
  } else if (!page.editor?.key(event)) {
    const key = event.key.toUpperCase();
    const control = allOf("#card [data-key]").find((other) => other.dataset.key === key);
    const step = { ARROWLEFT: -1, ARROWRIGHT: 1 }[key];
    if (step) page.move(step);
    // A key that is held down would undo step after step, and nothing can redo them.
    else if (event.repeat) return;
    else if (key === "Z") page.undo();
    else if (!control) return;
    else if (control.tagName !== "BUTTON") control.focus();
    else if (page.takesKeys()) control.click();
  }
  event.preventDefault();
}
