// Instances as readable text.

import { button, element } from "./elements.js";

/** @import { ColourList, Label, Sentence, Tag, Word } from "./types.d.ts" */

/**
 * Makes a sentence with its word marked. A long one is cut, with a button for the rest.
 * @param {Sentence} sentence
 * @param {number} reach The most characters on each side.
 * @param {boolean} expandable
 * @returns {HTMLElement}
 */
export function sentenceElement(sentence, reach = 300, expandable = true) {
  if (!sentence[1])
    return element("p", { className: "sentence" }, element("small", {}, "Text withheld"));
  const [before, target, after] = sentence.map((part) => [...part]);
  const made = element(
    "p",
    { className: "sentence", dir: "auto" },
    before.length > reach
      ? `…${before
          .slice(-reach)
          .join("")
          .replace(/^\S{0,15}\s/, "")}`
      : before.join(""),
    element("mark", {}, target.join("")),
    after.length > reach
      ? `${after
          .slice(0, reach)
          .join("")
          .replace(/\s\S{0,15}$/, "")}…`
      : after.join(""),
  );
  if (expandable && Math.max(before.length, after.length) > reach) {
    made.append(button("Show all", () => made.replaceWith(sentenceElement(sentence, Infinity))));
  }
  return made;
}

/** Makes a square in a label's colour. */
export function swatch(/** @type {Label} */ label) {
  const made = element("span", { className: "swatch" });
  made.style.background = label.colour;
  return made;
}

/**
 * Returns a tag's legend. Labels that share a colour share an entry.
 * @param {Tag} tag
 * @returns {ColourList}
 */
export function tagLegend({ title, labels }) {
  const entries = [...new Set(labels.map(({ colour }) => colour))].map((colour) => {
    const sharing = labels.filter((label) => label.colour === colour);
    return { colour, name: sharing[1] ? `${sharing.length} rarer labels` : sharing[0].name };
  });
  return { title, labels: entries };
}

/** Makes a label's name with its swatch. */
export function labelChip(/** @type {Label} */ label) {
  const title = label.detail ? `${label.name} (${label.detail})` : label.name;
  return element("span", { className: "chip", title }, swatch(label), label.name);
}

/**
 * Makes a list item with an instance's sentence, labels and id.
 * @param {Word} word
 * @param {number} instance
 * @param {Tag[]} tags The tags to show under the sentence.
 * @param {number} [reach] If given, a long sentence is cut for good.
 */
export function instanceItem(word, instance, tags, reach) {
  const chips = tags.flatMap((tag) => tag.values[instance].map((at) => labelChip(tag.labels[at])));
  return element(
    "li",
    {},
    sentenceElement(word.sentences[instance], reach, !reach),
    element("p", { className: "about" }, ...chips, element("span", {}, word.ids[instance])),
  );
}

/** Returns text in lower case, without accents, and with plain spaces. */
export function searchable(/** @type {string} */ text) {
  return text
    .normalize("NFD")
    .replace(/[\u0300-\u036f]/g, "")
    .replace(/\s+/g, " ")
    .toLowerCase();
}
