// The scrolling list of cards beside the open card. Each entry shows a short piece of the sentence
// and what has been decided.

import { byId, element } from "../../shared/elements.js";
import { clamp } from "../../shared/numbers.js";
import { appendInPages } from "../../shared/selection.js";
import { sentenceElement } from "../../shared/sentences.js";
import { KINDS } from "./kinds.js";

/** @import { ReviewQueue } from "./queue.js" */
/** @import { Item } from "./types.d.ts" */

/**
 * Shows how many of the `matching` cards are decided, and the closing message once all cards are.
 * @param {ReviewQueue} queue
 * @param {Item[]} matching
 * @param {boolean} countsErrors Whether to say how many of the latest cards were errors.
 */
export function drawProgress(queue, matching, countsErrors) {
  const decided = matching.filter((item) => queue.isDecided(item)).length;
  Object.assign(byId("progress"), { max: matching.length || 1, value: decided });
  byId("progress-text").textContent = `${decided} of ${matching.length} decided`;
  byId("recent").textContent = countsErrors ? queue.order.recentYield() : "";
  const asked = [...queue.asked];
  byId("finished").hidden = !asked.length || !asked.every((item) => queue.isDecided(item));
}

/**
 * Fills the list, and scrolls it so that the open card's entry is in view.
 * @param {HTMLElement} list
 * @param {ReviewQueue} queue
 * @param {Item[]} items
 * @param {Item | undefined} current
 * @param {(item: Item) => void} open
 */
export function drawList(list, queue, items, current, open) {
  const [scroll, hadFocus] = [list.scrollTop, list.contains(document.activeElement)];
  const position = current ? items.indexOf(current) : -1;
  list.replaceChildren();
  appendInPages(
    list,
    [...items.keys()],
    (at) => entry(items[at], queue.summary(items[at]), at === position, open),
    position,
  );
  list.scrollTop = scroll;
  const chosen = /** @type {HTMLElement | null} */ (list.querySelector("[aria-current=true]"));
  if (!chosen) return;
  const bottom = chosen.offsetTop + chosen.offsetHeight;
  list.scrollTop = clamp(scroll, bottom - list.clientHeight, chosen.offsetTop);
  if (hadFocus) chosen.focus({ preventScroll: true });
}

/**
 * Makes one card's entry in the list.
 * @param {Item} item
 * @param {string} summary
 * @param {boolean} isCurrent
 * @param {(item: Item) => void} open
 */
function entry(item, summary, isCurrent, open) {
  const { word } = item.useList;
  const [first] = item.members;
  const sentence = sentenceElement(
    item.kind === "missed" && item.proposal ? item.proposal : word.sentences[first],
    34,
    false,
  );
  const kind = item.of ? `${word.name}, group ${item.of[0]}` : KINDS[item.kind];
  const [{ labels, values }] = word.tags;
  const names = values[first].map(
    (at) => (labels[at].label === "O" && labels[at].detail) || labels[at].name,
  );
  const about = item.isGroup
    ? `${kind}: ${item.members.length} uses`
    : names.join(", ") || "No label";
  const text = element(
    "span",
    {},
    element("span", { className: "sentence", dir: "auto" }, ...sentence.childNodes),
    element("small", { className: summary ? "decided" : "" }, summary ? `✓ ${summary}` : about),
  );
  const made = element(
    "button",
    {
      type: "button",
      className: "finding",
      ariaCurrent: `${isCurrent}`,
      onclick: () => open(item),
    },
    element("span", { className: "letter" }, `${item.place ?? ""}`),
    text,
  );
  made.tabIndex = isCurrent ? 0 : -1;
  return element("li", {}, made);
}
