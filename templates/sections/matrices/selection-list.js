// The list of selected uses beside the matrix, with a note on them that authors can copy.

import { byId } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { appendInPages } from "../../shared/selection.js";
import { instanceItem } from "../../shared/sentences.js";

/** @import { Tag, Word } from "../../shared/types.d.ts" */

/**
 * Fills the list, its heading and the authors' note.
 * @param {Word} word
 * @param {number[]} uses
 * @param {Tag[]} tags The tags whose labels are shown under each sentence.
 */
export function listSelection(word, uses, tags) {
  byId("selection-zoom").disabled = byId("as-note").hidden = !uses.length;
  byId("note-form").value = noteForm(word, uses);
  byId("selection-count").textContent = uses.length
    ? `${counted(uses.length, "use")} selected`
    : "No sentence matches";
  byId("selection-list").replaceChildren();
  appendInPages(byId("selection-list"), uses, (use) => instanceItem(word, use, tags));
}

/**
 * Returns a `[[notes]]` table for the config. It names the uses by id, so it survives a new order.
 * @param {Word} word
 * @param {number[]} uses
 */
function noteForm(word, uses) {
  const ids = uses.map((use) => quoted(word.ids[use])).join(", ");
  return `[[notes]]\nword = ${quoted(word.name)}\nids = [${ids}]\ntext = "Your note"\n`;
}

/** Returns a TOML string. It is a JSON string, except that TOML also forbids a raw delete. */
function quoted(/** @type {string} */ text) {
  return JSON.stringify(text).replaceAll("\x7f", "\\u007f");
}
