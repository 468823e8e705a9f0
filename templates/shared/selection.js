// Reads and writes the uses that a reader has selected, in the form that the URL fragment keeps:
//   text:WORDS        the uses whose sentence or id contains the words
//   label:TAG:LABEL   the uses with one label. Both are positions in the word's data
//   set:DIGITS        any uses. Each base-32 digit has one bit for each of five uses

import { button, element } from "./elements.js";
import { searchable } from "./sentences.js";

/** @import { Word } from "./types.d.ts" */

/** Writes the positions of uses as a `set:` selection, or "" for none. */
export function encodeSelection(/** @type {Iterable<number>} */ instances) {
  /** @type {number[]} */
  const digits = [];
  for (const instance of instances) digits[Math.floor(instance / 5)] |= 1 << (instance % 5);
  const written = Array.from(digits, (digit) => (digit ?? 0).toString(32)).join("");
  return written && `set:${written}`;
}

/**
 * Returns the positions of the uses that a written selection stands for.
 * @param {string} written
 * @param {Word} word
 * @returns {Set<number>}
 */
export function decodeSelection(written, word) {
  const [kind, ...rest] = written.split(":");
  const wanted = searchable(rest.join(":")).trim();
  const tag = word.tags[Number(rest[0])];
  /** @param {number} at */
  const matches = (at) => {
    if (kind === "set")
      return (Number.parseInt(wanted[Math.floor(at / 5)] ?? "0", 32) >> (at % 5)) & 1;
    if (kind === "label") return tag?.values[at].includes(Number(rest[1]));
    const fields = [word.sentences[at].join(""), word.ids[at]];
    return kind === "text" && wanted && fields.some((field) => searchable(field).includes(wanted));
  };
  return new Set([...word.ids.keys()].filter(matches));
}

/**
 * Appends the first of many uses to a list, and a "Show more" button for the rest.
 * @param {HTMLElement} list
 * @param {number[]} instances
 * @param {(instance: number) => HTMLElement} itemOf
 * @param {number} reach A position that the first page must include.
 * @param {number} least The size of the first page.
 */
export function appendInPages(list, instances, itemOf, reach = 0, least = 100) {
  const pageSize = Math.max(least, reach && reach + 20);
  list.append(...instances.slice(0, pageSize).map(itemOf));
  const rest = instances.slice(pageSize);
  if (!rest.length) return;
  const showMore = () => {
    more.remove();
    appendInPages(list, rest, itemOf);
  };
  const more = element("li", {}, button(`Show more (${rest.length} left)`, showMore));
  list.append(more);
}

/** Makes the links to the word's other views and models open with the same uses selected. */
export function carrySelection(/** @type {string} */ select) {
  for (const link of document.querySelectorAll("nav:is([aria-label=View], [aria-label=Model]) a")) {
    /** @type {HTMLAnchorElement} */ (link).hash = select && `${new URLSearchParams({ select })}`;
  }
}
