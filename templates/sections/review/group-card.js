// The body of a card about a group of uses: why they belong together, a checkbox for each use, and
// the labels to compare them with. card.js adds the heading and the buttons.

import { button, element } from "../../shared/elements.js";
import { instanceItem } from "../../shared/sentences.js";
import { facts, labelWithExamples, SUGGESTED } from "./evidence.js";
import { KINDS, REASONS } from "./kinds.js";
import { placeOf } from "./passages.js";

/** @import { Label } from "../../shared/types.d.ts" */
/** @import { GroupCard, Item } from "./types.d.ts" */

/** Says which of its word's induced senses a group is, and which words occur near it. */
function inducedLead(/** @type {Item} */ { of = [1, 1], words = [] }) {
  const which = of[1] > 1 ? `Group ${of[0]} of ${of[1]}` : "This is the word's only group";
  const near = words.length ? ` Words that often occur nearby: ${words.join(", ")}.` : "";
  return `${which}, with the most typical uses first.${near}`;
}

/**
 * Makes the list item of one member, with its checkbox and whatever was decided on it.
 * @param {GroupCard} card
 * @param {number} use
 */
function memberItem(card, use) {
  const { item, queue, leftOut } = card;
  const box = element("input", { type: "checkbox", checked: !leftOut.has(use) });
  box.onchange = () => {
    leftOut[box.checked ? "delete" : "add"](use);
    card.countTicked();
  };
  const { word, anchors } = item.useList;
  const text = element("div", {}, ...instanceItem(word, use, [word.tags[0]]).childNodes);
  text.querySelector(".about > :last-child")?.replaceChildren(placeOf(item.useList, use));
  const said = [queue.summary({ ...item, members: [use] }), card.stored(use)?.comment];
  if (said.some(Boolean))
    text.append(element("p", { className: "comment" }, said.filter(Boolean).join(": ")));
  text.style.minWidth = "0";
  const edit = button("Edit spans", () => card.handlers.open(queue.single(item.useList, use)));
  return element("li", {}, element("label", {}, box, text), anchors?.[use] ? edit : "");
}

/** Puts the members' list items into one column for each current label. */
function sideBySide(/** @type {Item} */ item, /** @type {HTMLElement[]} */ listed) {
  const given = item.members.map((at) => item.useList.labels[at]);
  const columns = [...new Set(given)].map((label) =>
    element(
      "ul",
      { className: "sentences members" },
      ...listed.filter((_, at) => given[at] === label),
    ),
  );
  return element("div", { className: "sides" }, ...columns);
}

/**
 * Returns the elements of a group's card.
 * @param {GroupCard} card
 * @param {boolean} concealed Whether to hide everything that hints at the suggestion.
 * @param {Label | undefined} suggestion
 */
export function groupParts(card, concealed, suggestion) {
  const { item } = card;
  const [tag] = item.useList.word.tags;
  const around = concealed ? undefined : tag.labels[item.surroundings];
  const where = around
    ? `These uses resemble the uses labelled “${around.name}” more than the rest of their own label.`
    : "These uses resemble each other, and differ from the other uses with their label.";
  const why = item.of ? inducedLead(item) : concealed ? "" : (REASONS[item.kind] ?? where);
  const lead = item.queued ? [element("b", {}, `${KINDS[item.kind]}. `), why] : [];
  const members = item.members.map((use) => memberItem(card, use));
  const own = tag.values[item.members[0]];
  const other = suggestion ? SUGGESTED : "Nearest other label";
  const compared = item.nearest.filter(([at]) => !concealed || own.includes(at));
  /** @type {[string, Node][]} */
  const rows = compared.map(([at]) => [
    own.includes(at) ? "Current label" : other,
    labelWithExamples(item, tag.labels[at]),
  ]);
  const applies = " Your decision and comment apply only to the ticked sentences.";
  return [
    element("p", {}, ...lead, applies),
    ...(item.caveats ?? []).map((caveat) => element("p", { className: "warning caveat" }, caveat)),
    item.kind === "identical"
      ? sideBySide(item, members)
      : element("ul", { className: "sentences members" }, ...members),
    rows.length ? facts(rows) : "",
  ];
}
