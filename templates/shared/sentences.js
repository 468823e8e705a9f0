// Shows a use of a word on a page: its sentence with the word marked, and its coloured labels.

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

/** Returns a label's name, or its whole gloss if the name is a shortened gloss. */
export function wholeName(/** @type {Label} */ { label, name, detail }) {
  // core/labels.py gives a shortened gloss the detail "WHOLE GLOSS (LABEL)".
  const ending = ` (${label})`;
  return name !== label && detail.endsWith(ending) ? detail.slice(0, -ending.length) : name;
}

/**
 * Returns the legend of a tag for a download. Labels that share a colour share an entry.
 * @param {Tag} tag
 * @param {number[]} [uses] The uses in view. A label that colours none of them is left out.
 * @returns {ColourList}
 */
export function tagLegend({ title, labels, values }, uses = [...values.keys()]) {
  const drawn = new Set(uses.map((use) => values[use][0]));
  const present = labels.filter((_, at) => drawn.has(at));
  const entries = [...new Set(present.map(({ colour }) => colour))].map((colour) => {
    const sharing = present.filter((label) => label.colour === colour);
    return { colour, name: sharing[1] ? `${sharing.length} rarer labels` : wholeName(sharing[0]) };
  });
  return { title, labels: entries };
}

/** Makes a label's name with its swatch. */
export function labelChip(/** @type {Label} */ label) {
  const title = label.detail ? `${label.name} (${label.detail})` : label.name;
  return element("span", { className: "chip", title }, swatch(label), label.name);
}

/**
 * Makes a list item with a use's sentence, labels and id.
 * @param {Word} word
 * @param {number} instance
 * @param {Tag[]} tags The tags to show under the sentence.
 * @param {number} [reach] If given, a long sentence is cut to so many characters on each side,
 *   with no button for the rest.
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

/** Returns text as a search compares it: in lower case, without accents, with plain spaces. */
export function searchable(/** @type {string} */ text) {
  return text
    .normalize("NFD")
    .replace(/[\u0300-\u036f]/g, "")
    .replace(/\s+/g, " ")
    .toLowerCase();
}
