// The form in which a reader types queries and ticks spaces, and its messages about faulty queries.

import { Controls } from "../../shared/controls.js";
import { allOf, button, byId, element } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { parseQuery, QueryFault, replaceInQuery, splitQueries, writtenAsQuery } from "./query.js";
import { searchedWords } from "./wording.js";

/** @import { ViewState } from "../../shared/page.js" */
/** @import { LiveSpace } from "./space.js" */
/** @import { TypedQuery } from "./types.d.ts" */

/**
 * A word that some spaces lack. `id` is the field that its query stands in.
 * @typedef {{query: TypedQuery, id: string, spaces: Set<LiveSpace>}} UnknownWord
 */

/** A page's controls, plus its text fields (marked data-typed) and the checkboxes of its spaces. */
export class QueryForm {
  /** @param {ViewState} state */
  constructor(state) {
    this.state = state;
    this.controls = new Controls(state);
    this.fields = allOf("[data-typed]");
    this.boxes = allOf("#spaces input");
    this.usualSpaces = this.checked();
    /** @type {Map<string, string>} */
    this.shown = new Map();
    /** @type {HTMLElement[]} */
    this.problems = [];
    /** @type {Map<string, UnknownWord>} */
    this.unknown = new Map();
    for (const field of this.fields) {
      field.onchange = () => this.type(field.id, field.value);
      field.onpaste = (event) => pasteAsList(event, field);
    }
    for (const box of this.boxes) box.oninput = () => state.set({ spaces: this.checked() });
  }

  /** Returns the ticked spaces as the URL fragment writes them, such as "0_2". */
  checked() {
    return this.boxes.flatMap((box, at) => (box.checked ? [at] : [])).join("_") || "none";
  }

  /**
   * Puts a field's text in the fragment, and redraws.
   * @param {string} id
   * @param {string} text
   */
  type(id, text) {
    this.shown.delete(id);
    return this.state.set({ [id]: text === byId(id).defaultValue ? "" : text.trim() });
  }

  /** Shows the URL fragment's values in the form and returns them. Call it first in each draw. */
  read() {
    this.problems = [];
    this.unknown.clear();
    for (const field of this.fields) {
      const text = this.state.get(field.id) || field.defaultValue;
      // A resize, as when a phone's keyboard opens, must not undo what is being typed.
      if (this.shown.get(field.id) !== text) field.value = text;
      this.shown.set(field.id, text);
    }
    const wanted = (this.state.get("spaces") || this.usualSpaces).split("_");
    for (const [at, box] of this.boxes.entries()) box.checked = wanted.includes(String(at));
    const areNeeded = this.boxes.length && !byId("spaces").hasAttribute("data-optional");
    if (areNeeded && !this.spaces().length) this.report("Tick at least one space.");
    return { ...this.controls.read(), ...Object.fromEntries(this.shown) };
  }

  /** Returns the positions of the ticked spaces. */
  spaces() {
    return this.boxes.flatMap((box, at) => (box.checked ? [at] : []));
  }

  /**
   * Adds a message about a problem, unless the same message is already there.
   * @param {...(Node | string)} parts
   */
  report(...parts) {
    const line = element("p", {}, ...parts);
    if (!this.problems.some((known) => known.textContent === line.textContent))
      this.problems.push(line);
  }

  /**
   * Returns the queries in a field. Those that cannot be read are reported.
   * @param {string} id
   * @param {number} most
   * @returns {TypedQuery[]}
   */
  queries(id, most) {
    const texts = [...new Set(splitQueries(this.shown.get(id) ?? ""))];
    if (texts.length > most)
      this.report(
        `You typed ${texts.length} entries, but only the first ${most > 1 ? `${most} are` : "is"} used.`,
      );
    return texts.slice(0, most).flatMap((text) => {
      try {
        return [{ text, terms: parseQuery(text) }];
      } catch (error) {
        if (!(error instanceof QueryFault)) throw error;
        this.report(`“${text.slice(0, 80)}” ${error.message}.`);
        return [];
      }
    });
  }

  /**
   * Returns a query's unit vector. If it has none, the reason is reported, with words to try.
   * @param {TypedQuery} query
   * @param {LiveSpace} space
   * @param {string} id The field in which the query was typed.
   */
  direction(query, space, id) {
    const direction = space.direction(query.terms);
    if (direction) return direction;
    const word = query.terms.find(([word]) => space.find(word) < 0)?.[0];
    if (word === undefined) this.report(`The words of “${query.text}” cancel each other out.`);
    else {
      const entry = this.unknown.get(word) ?? { query, id, spaces: new Set() };
      this.unknown.set(word, { ...entry, spaces: entry.spaces.add(space) });
    }
    return null;
  }

  /**
   * Reports a word that is not found, with buttons for others to try.
   * @param {string} word
   * @param {UnknownWord} where
   */
  reportUnknown(word, { query, id, spaces }) {
    const [space, ...more] = spaces;
    // The reader may have left out the spaces around a minus, or the commas between words.
    const rewritten = [
      ["-", " - "],
      [" ", ", "],
    ].flatMap(([typed, meant]) => {
      const parts = word.split(typed);
      return parts.length > 1 && parts.every((part) => space.find(part) >= 0)
        ? parts.join(meant)
        : [];
    });
    const others = rewritten.length ? rewritten : space.suggestions(word).map(writtenAsQuery);
    const retype = (/** @type {string} */ other) => {
      const texts = splitQueries(this.shown.get(id) ?? "");
      const mended = replaceInQuery(query.text, word, other);
      this.type(id, texts.map((text) => (text === query.text ? mended : text)).join(", "));
      byId(id).focus();
    };
    this.report(
      `“${word}” is not among ${searchedWords(space.view)}`,
      more.length ? `, and is also missing from ${counted(more.length, "other space")}.` : ".",
      others.length ? " Try:" : "",
      ...others.map((other) => button(other, () => retype(other))),
    );
  }

  /** Shows the problems that were reported since `read`. */
  showProblems() {
    for (const [word, where] of this.unknown) this.reportUnknown(word, where);
    const text = this.problems.map((line) => line.textContent).join("");
    // Leaving a field redraws, and must not take away the button that is being pressed.
    if (byId("problems").textContent !== text) byId("problems").replaceChildren(...this.problems);
  }
}

/**
 * Pastes a column or a row from a spreadsheet as a list with commas. A browser would join the cells
 * with spaces, which makes them one long word.
 * @param {ClipboardEvent} event
 * @param {HTMLInputElement} field
 */
function pasteAsList(event, field) {
  const text = event.clipboardData?.getData("text") ?? "";
  if (!/[\r\n\t]/.test(text.trim())) return;
  event.preventDefault();
  const cells = text.split(/[\r\n\t]+/).map((cell) => cell.trim().replace(/,$/, ""));
  const [start, end] = [field.selectionStart ?? 0, field.selectionEnd ?? 0];
  const parts = [field.value.slice(0, start), ...cells, field.value.slice(end)];
  field.value = parts.flatMap(splitQueries).join(", ");
  field.dispatchEvent(new Event("change"));
}
