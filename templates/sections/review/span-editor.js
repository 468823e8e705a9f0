// The editor for spans on a card. It shows the sentence as clickable words with the spans
// underlined, and keeps track of the selected words. span-sheet.js works out what an edit changes.

import { element } from "../../shared/elements.js";
import { keyButton } from "./key-button.js";
import { labelFor } from "./kinds.js";
import { markedIn, spanOf } from "./passages.js";
import { sameRun } from "./span-sheet.js";

/** @import { ReviewQueue } from "./queue.js" */
/** @import { SpanSheet } from "./span-sheet.js" */
/** @import { Anchor, Item, UseList, TokenRun, SpanEdit } from "./types.d.ts" */

/**
 * Makes the editor for a card's sentence, if the page holds that sentence token by token.
 * @param {Item} item
 * @param {ReviewQueue} queue
 * @param {(edit: SpanEdit) => void} edit
 */
export function editorFor({ useList, members, isGroup, kind, suggestion }, queue, edit) {
  const own = isGroup ? undefined : useList.anchors?.[members[0]];
  if (!own) return undefined;
  const sheet = queue.sheetOf(useList, own);
  const proposed = spanOf(own, (kind === "missed" && suggestion) || useList.labels[own.at]);
  // After a split, a listed word's card is about the part that contains the word.
  const word = own.uses.get(members[0]) ?? own;
  const part = sheet.spanOn(own) && !sameRun(word, own) ? sheet.under(word).at(0) : undefined;
  const selected =
    part ?? sheet.spanOn(own) ?? (proposed && sheet.isShown(proposed) ? proposed : own);
  return new SpanEditor(useList, own, sheet, selected, edit);
}

/** The clickable sentence of one card, with the selection in it and the buttons that edit spans. */
export class SpanEditor {
  /**
   * @param {UseList} useList
   * @param {Anchor} own The use that the card asks about.
   * @param {SpanSheet} sheet
   * @param {TokenRun} initial What is selected at first.
   * @param {(edit: SpanEdit) => void} edit
   */
  constructor(useList, own, sheet, initial, edit) {
    this.useList = useList;
    this.own = own;
    this.sheet = sheet;
    this.initial = initial;
    this.edit = edit;
    /** The two ends of the selection, in the order in which they were chosen. */
    this.ends = [initial.first, initial.last];
    /** Whether one word was clicked, so that the next click sets the other end. */
    this.isHalfway = false;
    this.sentence = element("p", {
      className: "sentence tokens",
      dir: "auto",
      role: "group",
      ariaLabel: "The sentence. Arrow keys select a word, and with Shift several",
      tabIndex: 0,
    });
    this.sentence.dataset.key = "E";
    this.hint = element("p", { className: "note", id: "selected", role: "status" });
    this.tools = element("div", { className: "actions" });
    this.draw();
  }

  /** @returns {TokenRun} */
  get selection() {
    return { first: Math.min(...this.ends), last: Math.max(...this.ends) };
  }

  /** Whether the annotator has selected other words, and has yet to choose a type for them. */
  get isPending() {
    return !sameRun(this.selection, this.initial);
  }

  /** Selects the words between two ends, unless some of them are withheld. */
  select(/** @type {number} */ from, /** @type {number} */ to, isHalfway = false) {
    if (!this.sheet.isShown({ first: Math.min(from, to), last: Math.max(from, to) })) return false;
    [this.ends, this.isHalfway] = [[from, to], isHalfway];
    // The control that has the focus is about to be replaced.
    const parts = [this.sentence, this.tools];
    if (parts.some((part) => part.contains(document.activeElement)))
      this.sentence.focus({ preventScroll: true });
    this.draw();
    return true;
  }

  /** Takes a click as the first word of a span, or as its last. */
  click(/** @type {number} */ number) {
    if (!(this.isHalfway && this.select(this.ends[0], number))) this.select(number, number, true);
  }

  /** Moves or resets the selection for an arrow key or Escape. Returns whether it used the key. */
  key(/** @type {KeyboardEvent} */ { key, shiftKey, target }) {
    const isInside = this.sentence.contains(/** @type {Node} */ (target));
    if (key === "Escape") {
      this.select(this.initial.first, this.initial.last);
      this.sentence.closest("article")?.focus({ preventScroll: true });
      return true;
    }
    const arrow = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (!arrow || !(shiftKey || isInside)) return false;
    const step = getComputedStyle(this.sentence).direction === "rtl" ? -arrow : arrow;
    const [[from, to], { first, last }] = [this.ends, this.selection];
    const lone = first === last ? first + step : step > 0 ? last : first;
    if (shiftKey) this.select(from, to + step);
    else this.select(lone, lone);
    return true;
  }

  /** Returns some words of the sentence in quotation marks. */
  quoted(/** @type {TokenRun} */ run) {
    return `“${markedIn(this.sheet.passage, run)[1]}”`;
  }

  draw() {
    const { sheet, selection } = this;
    const { text, tokens } = sheet.passage;
    const [mark, nodes] = [element("mark"), /** @type {(Node | string)[]} */ ([])];
    let written = 0;
    for (const [number, { start, end }] of tokens) {
      const isSelected = selection.first <= number && number <= selection.last;
      const gap = text.slice(written, start);
      if (isSelected && number > selection.first) mark.append(gap);
      else nodes.push(gap, ...(isSelected ? [mark] : []));
      const made = this.token(number, text.slice(start, end));
      if (isSelected) mark.append(...made);
      else nodes.push(...made);
      written = end;
    }
    this.sentence.replaceChildren(...nodes, text.slice(written));
    this.hint.textContent = this.hintText();
    this.tools.replaceChildren(...this.buttons());
  }

  /** Makes a word's button, and after a span's last word the button that selects the whole span. */
  token(/** @type {number} */ number, /** @type {string} */ form) {
    const onclick = () => this.click(number);
    const made = element(
      "button",
      { type: "button", className: "token", tabIndex: -1, onclick },
      form,
    );
    const types = this.sheet.under({ first: number, last: number }).flatMap((span) => {
      const { name, colour } = labelFor(this.useList, span.label);
      made.style.borderBottomColor = colour === "#fff" ? "#000" : colour;
      const type = element("button", { type: "button", className: "type", tabIndex: -1 });
      type.ariaLabel = `Select the span ${this.quoted(span)}, ${name}`;
      type.dataset.name = name;
      type.onclick = () => this.select(span.first, span.last);
      return span.last === number ? [type] : [];
    });
    return [made, ...types];
  }

  /** Says what choosing a type would do. */
  hintText() {
    const { sheet, selection } = this;
    if (!(this.isPending || this.isHalfway)) {
      return `A type below applies to ${this.quoted(selection)}. To select other words, click the first and then the last.`;
    }
    const replaced = sheet.replacedBy(selection, this.own);
    const cut = sheet.under(selection).filter((span) => span !== replaced);
    return [
      this.isHalfway ? "Click the last word, or choose" : "Choose",
      ` a type for ${this.quoted(selection)}.`,
      replaced && !sameRun(replaced, selection) ? ` It will replace ${this.quoted(replaced)}.` : "",
      cut.length
        ? ` It will take words from ${cut.map((span) => this.quoted(span)).join(" and ")}.`
        : "",
    ].join("");
  }

  buttons() {
    const { sheet, selection, initial } = this;
    const [parts, joined] = [sheet.parts(selection)?.parts, sheet.joinable(selection)];
    /** @type {(key: string, edit: SpanEdit, text: string, isPossible: unknown, title: string) => HTMLElement} */
    const tool = (key, edit, text, isPossible, title) =>
      Object.assign(
        keyButton(key, () => this.edit(edit), text),
        { disabled: !isPossible, title },
      );
    const split = parts?.map((part) => this.quoted(part)).join(" and ");
    const reset = keyButton("", () => this.select(initial.first, initial.last), "Reset selection");
    return [
      tool("X", "remove", "Remove span", sheet.under(selection).length, "Remove the selected span"),
      tool(
        "S",
        "split",
        "Split",
        parts,
        split ? `Split into ${split}` : "Select where the second part starts",
      ),
      tool(
        "J",
        "join",
        "Join",
        joined,
        joined ? `Join into ${this.quoted(joined)}` : "Select two spans",
      ),
      Object.assign(reset, { hidden: !(this.isPending || this.isHalfway) }),
    ];
  }
}
