// What a card shows of the reasons for a finding.

import { element } from "../../shared/elements.js";
import { labelChip, sentenceElement, swatch } from "../../shared/sentences.js";

/** @import { Label } from "../../shared/types.d.ts" */
/** @import { Item, UseList } from "./types.d.ts" */

/** Returns the part of speech of one of a word's labels, or "". */
export function classOf(/** @type {UseList} */ useList, /** @type {Label} */ { label }) {
  return (
    useList.classes[useList.word.tags[0].labels.findIndex((known) => known.label === label)] ?? ""
  );
}

/**
 * Makes a label's swatch, part of speech, name and detail.
 * @param {Label} label
 * @param {string} [wordClass]
 */
export function labelLine(label, wordClass = "") {
  const isNamedByClass = label.name.split(/[ ,]/)[1] === wordClass;
  return element(
    "span",
    { className: "label" },
    swatch(label),
    wordClass && !isNamedByClass ? element("b", { className: "word-class" }, ` ${wordClass}`) : "",
    ` ${label.name} `,
    element("small", {}, label.detail),
  );
}

/**
 * Makes a label with the finding's nearest uses of it, if it has any.
 * @param {Item} item
 * @param {Label} label
 */
export function labelWithExamples({ useList, nearest }, label) {
  const { labels } = useList.word.tags[0];
  const row = nearest.find(([at]) => labels[at].label === label.label);
  const sentences = (row ?? [])
    .slice(1)
    .map((at) => sentenceElement(useList.word.sentences[at], 120));
  const none = element("small", {}, "No other sentence has this label.");
  const examples = element(
    "div",
    { className: "examples" },
    ...(sentences[0] ? sentences : [none]),
  );
  return element("div", {}, labelLine(label, classOf(useList, label)), row ? examples : "");
}

/**
 * Makes the folded examples of the labels that the card has not shown.
 * @param {Item} item
 * @param {Label[]} shown
 */
export function otherExamples(item, shown) {
  const { labels } = item.useList.word.tags[0];
  // The nearest come with the suggested label first, which would give it away.
  const others = item.nearest
    .map(([at]) => at)
    .sort((a, b) => a - b)
    .map((at) => labels[at])
    .filter(({ label }) => !shown.some((other) => other.label === label));
  const summary = element("summary", { className: "note" }, "Similar uses of the other labels");
  const examples = others.map((label) => labelWithExamples(item, label));
  return others.length ? element("details", {}, summary, ...examples) : "";
}

/**
 * Makes the folded reasons for a suggestion: the kinds of evidence, or each model's layers.
 * @param {Item} item
 */
export function reasons(item) {
  const summary = element("summary", { className: "note" }, "Why the program suggests this");
  if (!item.useList.names) return element("details", {}, summary, ...layers(item));
  const agreeing = `Evidence for the suggestion: ${item.evidence?.map((at) => item.useList.evidence?.[at]).join("; ")}.`;
  return item.evidence?.length && item.score > 0
    ? element("p", { className: "note", id: "agreeing" }, agreeing)
    : "";
}

/** Makes the table of the layers in which a suspicion holds. */
function layers(/** @type {Item} */ { useList, members, model: shown }) {
  const [instance] = members;
  const rows = useList.models.map((model) => {
    const cells = [...model.holds[instance]].map((held, layer) => {
      const className = `${held === "1" ? "held" : ""} ${model.layers.includes(layer) ? "used" : ""}`;
      const title = `Layer ${layer}: ${held === "1" ? "holds" : "does not hold"}`;
      return element("span", { className, title, role: "img", ariaLabel: title }, `${layer}`);
    });
    const suggested = model.suggested[instance];
    const differs = suggested !== useList.models[shown].suggested[instance];
    const other = differs
      ? [element("div", {}, "for ", labelChip(useList.word.tags[0].labels[suggested]))]
      : [];
    const layers = element("td", {}, element("div", { className: "layers" }, ...cells), ...other);
    return element("tr", {}, element("th", { scope: "row" }, model.name), layers);
  });
  return [
    element("table", { className: "holds" }, element("tbody", {}, ...rows)),
    element(
      "p",
      { className: "note" },
      "A blue layer prefers the suggestion on its own. The underlined ones made the ranking.",
    ),
  ];
}
