// The controls on a card: the buttons to keep, accept or choose a label, the field for a new label,
// and the field for a comment.

import { element } from "../../shared/elements.js";
import { sameName } from "./decision-versions.js";
import { classOf, labelLine } from "./evidence.js";
import { keyButton } from "./key-button.js";
import { isUnlabelled, splitExtent } from "./kinds.js";

/** @import { Label } from "../../shared/types.d.ts" */
/** @import { SpanEditor } from "./span-editor.js" */
/** @import { CardHandlers, Decision, Item } from "./types.d.ts" */

/**
 * Shows a button as pressed if the decision on every use of the card passes `test`.
 * @param {HTMLButtonElement} made
 * @param {(Decision | undefined)[]} decisions
 * @param {(decision: Decision) => boolean} test
 */
function pressedIf(made, decisions, test) {
  made.ariaPressed = `${decisions.every((decision) => decision && test(decision))}`;
  return made;
}

/** Makes an empty element, into which `ReviewCard.countTicked` writes its count. */
function tickedCount() {
  return element("span", { className: "ticked" });
}

/**
 * Returns the text of the Keep button. After a span was edited, the sentence no longer shows what
 * would be kept, so the text says more.
 * @param {Item} item
 * @param {(Decision | undefined)[]} decisions
 * @param {SpanEditor} [editor]
 */
function keepText(item, [made], editor) {
  if (isUnlabelled(item) || item.of) return "Leave unlabelled";
  if (editor && made?.new_label) return "Keep the original instead";
  const isBare = item.kind === "missed" && !editor?.sheet.spanOn(editor.own);
  return isBare ? "Keep without a span" : "Keep";
}

/**
 * Makes the buttons Keep, Accept suggestion and Unsure.
 * @param {Item} item
 * @param {(Decision | undefined)[]} decisions
 * @param {Label | undefined} suggestion
 * @param {CardHandlers} handlers
 * @param {SpanEditor} [editor]
 */
export function mainButtons(item, decisions, suggestion, { decide }, editor) {
  /** @type {(key: string, action: string, text: string) => HTMLElement} */
  const plain = (key, action, text) =>
    pressedIf(
      keyButton(key, () => decide(action), text),
      decisions,
      (made) => made.action === action,
    );
  return element(
    "div",
    { className: "actions main" },
    element(
      "small",
      { className: "covers" },
      item.isGroup ? tickedCount() : "",
      suggestion
        ? element(
            "span",
            { className: "reminder" },
            `The suggestion is “${suggestion.name}”${item.proposal?.[1] ? ` for “${item.proposal[1]}”` : ""}.`,
          )
        : "",
    ),
    plain("K", "keep", keepText(item, decisions, editor)),
    suggestion
      ? keyButton("A", () => decide("change", suggestion.label, "suggestion"), "Accept suggestion")
      : "",
    plain("U", "unsure", "Unsure"),
  );
}

/**
 * Makes a button for each label. Labels with the same part of speech as the current one come first.
 * @param {Item} item
 * @param {(Decision | undefined)[]} decisions
 * @param {CardHandlers} handlers
 */
export function labelButtons(item, decisions, { decide }) {
  const { useList, members } = item;
  const { labels, values } = useList.word.tags[0];
  const own = useList.classes[values[members[0]][0]];
  const rank = (/** @type {Label} */ label) =>
    classOf(useList, label) === own ? "" : classOf(useList, label);
  const ordered = [...labels].sort((a, b) => rank(a).localeCompare(rank(b)));
  const buttons = ordered.map((label, at) => {
    const value = label.label;
    const line = labelLine(label, classOf(useList, label));
    const made = keyButton(at < 9 ? `${at + 1}` : "", () => decide("change", value), line);
    return pressedIf(made, decisions, (decision) => splitExtent(decision.new_label)[0] === value);
  });
  const areShort =
    (labels.length > 6 || useList.anchors) &&
    labels.every((label) => label.name.length < 14 && (!label.detail || label.label === "O"));
  const className = areShort ? "choices short" : "choices";
  return element("div", { className, role: "group", ariaLabel: "Change to" }, ...buttons);
}

/**
 * Returns the new labels that the annotator has typed for this word, or for any word if all words
 * share their labels.
 * @param {Item} item
 * @param {Decision[]} earlier All of the annotator's decisions.
 */
function inventedLabels({ useList }, earlier) {
  const invented = earlier.filter(
    ({ word, action }) => (useList.names || word === useList.word.name) && action === "new",
  );
  return [...new Set(invented.map((decision) => splitExtent(decision.new_label)[0]))];
}

/**
 * Makes a button for each name that the annotator has given to a group of this word. Choosing the
 * same name again joins two groups into one sense.
 * @param {Item} item
 * @param {Decision[]} earlier All of the annotator's decisions.
 * @param {CardHandlers} handlers
 */
export function nameButtons(item, earlier, { decide }) {
  const buttons = inventedLabels(item, earlier)
    .sort()
    .map((name, at) => keyButton(at < 9 ? `${at + 1}` : "", () => decide("new", name), name));
  return element("div", { className: "choices", role: "group", ariaLabel: "Join to" }, ...buttons);
}

/**
 * Turns typed text into a label. Text that differs from a known label only in case means that
 * label.
 * @param {string} typed
 * @param {string[]} known
 * @param {boolean} isOfSpan
 */
function typedLabel(typed, known, isOfSpan) {
  const spelt = (/** @type {string} */ text) =>
    known.find((label) => label === text) ?? known.find((label) => sameName(label, text));
  const text = typed.trim().replace(/\s+/g, " ");
  // A semicolon separates several labels, so it is kept only between known labels.
  const parts = text.split(";").map((part) => spelt(part.trim()));
  const several = !isOfSpan && parts.every(Boolean) ? parts.join(";") : undefined;
  const bare = (isOfSpan ? spanType(text, known) : text).replaceAll(";", ",");
  return spelt(text) ?? several ?? spelt(bare) ?? bare;
}

/** Turns typed text into a span type that fits in a tag such as B-LOC. */
function spanType(/** @type {string} */ text, /** @type {string[]} */ known) {
  const [, prefix, rest] = /^([BIMELSUW])[-_](\S.*)$/.exec(text) ?? [];
  // In "B-person" the first letter is a tag's prefix, but in "E-mail" it belongs to the type.
  const isTag = prefix && ("BI".includes(prefix) || known.some((label) => sameName(label, rest)));
  const type = (isTag ? rest : text).replace(/[|@]/g, "/");
  return known.some((label) => label.includes(" ")) ? type : type.replaceAll(" ", "_");
}

/**
 * Makes the field for a label that the word does not have yet.
 * @param {Item} item
 * @param {Decision[]} earlier All of the annotator's decisions.
 * @param {CardHandlers} handlers
 */
export function newLabelForm(item, earlier, { decide }) {
  const { useList } = item;
  const { labels } = useList.word.tags[0];
  const input = element("input", {
    type: "text",
    placeholder: labels.length ? "New label (N)" : "What the word means here (N)",
    ariaLabel: "New label",
  });
  input.dataset.key = "N";
  input.setAttribute("list", "other-labels");
  const options = [
    ...inventedLabels(item, earlier).map((label) => new Option(label)),
    ...useList.unusedLabels.map(({ name, label }) => new Option(name, label)),
  ];
  const form = element(
    "form",
    { className: "actions" },
    input,
    element("datalist", { id: "other-labels" }, ...options),
    element("button", {}, labels.length ? "Use new label" : "Name the ticked sentences"),
    item.isGroup && !labels.length ? element("small", { className: "covers" }, tickedCount()) : "",
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    const known = [...labels, ...useList.unusedLabels].map((known) => known.label);
    const label = typedLabel(
      input.value,
      [...known, ...inventedLabels(item, earlier)],
      !!useList.anchors,
    );
    const isKnown = label.split(";").every((part) => labels.some((known) => known.label === part));
    if (label) decide(isKnown || label === ";" ? "change" : "new", label, "typed");
    else input.focus();
  };
  return form;
}

/**
 * Makes the field for a comment, which starts with the text `shown`.
 * @param {string} shown
 * @param {CardHandlers} handlers
 */
export function commentField(shown, handlers) {
  const field = element("textarea", { rows: 1, placeholder: "Comment (C)", ariaLabel: "Comment" });
  field.dataset.key = "C";
  field.value = shown;
  field.oninput = () => handlers.comment(field.value, shown);
  return field;
}
