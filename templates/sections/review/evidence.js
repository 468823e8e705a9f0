// The parts of a card that help an annotator to judge: labels with example sentences, and the
// reasons for the suggested label.

import { element } from "../../shared/elements.js";
import { labelChip, sentenceElement, swatch, wholeName } from "../../shared/sentences.js";

/** @import { Label } from "../../shared/types.d.ts" */
/** @import { Item, UseList } from "./types.d.ts" */

export const SUGGESTED = "Suggested label";

/** Makes a description list from pairs of a heading and its content. */
export function facts(/** @type {[string, Node | string][]} */ rows) {
  const cells = rows.flatMap(([heading, content]) => [
    element("dt", {}, heading),
    element("dd", heading === SUGGESTED ? { id: "suggestion" } : {}, content),
  ]);
  return element("dl", { className: "labels" }, ...cells);
}

/** Returns the part of speech of one of a word's labels, or "". */
export function classOf(/** @type {UseList} */ useList, /** @type {Label} */ { label }) {
  return (
    useList.classes[useList.word.tags[0].labels.findIndex((known) => known.label === label)] ?? ""
  );
}

/**
 * Makes one line for a label, with its colour, part of speech, name and detail.
 * @param {Label} label
 * @param {string} [wordClass]
 */
export function labelLine(label, wordClass = "") {
  const isNamedByClass = label.name.split(/[ ,]/)[1] === wordClass;
  const name = wholeName(label);
  return element(
    "span",
    { className: "label" },
    swatch(label),
    wordClass && !isNamedByClass ? element("b", { className: "word-class" }, ` ${wordClass}`) : "",
    ` ${name} `,
    element("small", {}, name === label.name ? label.detail : label.label),
  );
}

/**
 * Makes a label's line, followed by the card's example sentences for that label, if it has any.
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
    ...(sentences[0]
      ? [element("small", {}, "Other uses with this label:"), ...sentences]
      : [none]),
  );
  return element("div", {}, labelLine(label, classOf(useList, label)), row ? examples : "");
}

/**
 * Makes a collapsed list with examples of the labels that are not among `shown`.
 * @param {Item} item
 * @param {Label[]} shown
 */
export function otherExamples(item, shown) {
  const { labels } = item.useList.word.tags[0];
  // `nearest` lists the suggested label first, so its order would give the suggestion away.
  const others = item.nearest
    .map(([at]) => at)
    .sort((a, b) => a - b)
    .map((at) => labels[at])
    .filter(({ label }) => !shown.some((other) => other.label === label));
  const summary = element("summary", { className: "note" }, "Examples of the other labels");
  const examples = others.map((label) => labelWithExamples(item, label));
  return others.length ? element("details", {}, summary, ...examples) : "";
}

/**
 * Explains a suggestion. An audit across words names the kinds of evidence that agree, and any
 * other review shows which layers of each model agree.
 * @param {Item} item
 */
export function reasons(item) {
  const summary = element("summary", { className: "note" }, "Why the program suggests this");
  if (!item.useList.names) return element("details", {}, summary, ...layers(item));
  const agreeing = `The suggestion is supported by: ${item.evidence?.map((at) => item.useList.evidence?.[at]).join("; ")}.`;
  return item.evidence?.length && item.score > 0
    ? element("p", { className: "note", id: "agreeing" }, agreeing)
    : "";
}

/** Makes a table that marks, for each model, the layers that favour its suggested label. */
function layers(/** @type {Item} */ { useList, members, model: shown }) {
  const [instance] = members;
  const rows = useList.models.map((model) => {
    const cells = [...model.holds[instance]].map((held, layer) => {
      const className = `${held === "1" ? "held" : ""} ${model.layers.includes(layer) ? "used" : ""}`;
      const title = `Layer ${layer} ${held === "1" ? "favours" : "does not favour"} the suggestion`;
      return element("span", { className, title, role: "img", ariaLabel: title }, `${layer}`);
    });
    const suggested = model.suggested[instance];
    const differs = suggested !== useList.models[shown].suggested[instance];
    const other = differs
      ? [
          element(
            "div",
            {},
            "This model suggests ",
            labelChip(useList.word.tags[0].labels[suggested]),
          ),
        ]
      : [];
    const layers = element("td", {}, element("div", { className: "layers" }, ...cells), ...other);
    return element("tr", {}, element("th", { scope: "row" }, model.name), layers);
  });
  return [
    element("table", { className: "holds" }, element("tbody", {}, ...rows)),
    element(
      "p",
      { className: "note" },
      "The numbers are the layers of the language model. A blue layer, taken alone, favours the suggested label. The suggestion comes from the underlined layers together.",
    ),
  ];
}
