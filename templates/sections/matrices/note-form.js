// The selected uses as a note for the config, which keeps to them whatever the order.

/** @import { Word } from "../../shared/types.d.ts" */

/** Returns a TOML string. It is a JSON string, except that TOML also forbids a raw delete. */
function quoted(/** @type {string} */ text) {
  return JSON.stringify(text).replaceAll("\x7f", "\\u007f");
}

/**
 * Returns a `[[notes]]` table that is tied to these uses.
 * @param {Word} word
 * @param {number[]} uses
 */
export function noteForm(word, uses) {
  const ids = uses.map((use) => quoted(word.ids[use])).join(", ");
  return `[[notes]]\nword = ${quoted(word.name)}\nids = [${ids}]\ntext = "Your note"\n`;
}
