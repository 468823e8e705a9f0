// Writes and reads the JSON and CSV files of decisions that annotators download and send back.
// annotation/decisions.py reads the same files for `merge`.

import { readSheet, writeSheet } from "../../shared/sheets.js";

/** @import { Decision, FileFormat } from "./types.d.ts" */

/** @type {(keyof Decision)[]} */
const DECISION_FIELDS = [
  "word",
  "id",
  "sentence",
  "tag",
  "label",
  "action",
  "new_label",
  "comment",
  "mode",
  "time",
  "fingerprint",
  "edits",
  "round",
];
export const RULING_MODE = "adjudicated";
export const WITHDRAWN = "withdrawn";
const DECISION_ACTIONS = ["keep", "change", "new", "unsure", "none"];

/**
 * Returns the text of a decisions file.
 * @param {"json" | "csv"} type
 * @param {FileFormat} file
 * @param {string} annotator
 * @param {Decision[]} decisions
 */
export function writeDecisions(type, file, annotator, decisions) {
  if (type === "json") {
    const withdrawn = decisions.filter((decision) => decision.action === WITHDRAWN);
    const standing = decisions.filter((decision) => decision.action !== WITHDRAWN);
    const content = { ...file, annotator, decisions: standing, ...(withdrawn[0] && { withdrawn }) };
    return `${JSON.stringify(content, null, 1)}\n`;
  }
  // The format comes last, so that a row that is cut short lacks it.
  const rows = decisions.map((decision) => [
    annotator,
    ...DECISION_FIELDS.map((field) => decision[field] ?? ""),
    `${file.kind}-${file.format}`,
  ]);
  return writeSheet([["annotator", ...DECISION_FIELDS, "format"], ...rows]);
}

/**
 * Returns the decisions in a file of this or any earlier format. It throws an error with a message
 * for the annotator if any decision is damaged.
 * @param {string} text
 * @param {FileFormat} file
 * @returns {{annotator: string, decision: Decision}[]}
 */
export function readDecisions(text, file) {
  const records = /^\s*[{[]/.test(text) ? jsonRecords(text, file) : readSheet(text, "fingerprint");
  if (!records) throw new Error("it is not a decisions file");
  const readable = Array.from({ length: file.format }, (_, at) => `${file.kind}-${at + 1}`);
  return records.map((record, at) => {
    const format = String(record.format).trim();
    if (format.startsWith(`${file.kind}-`) && !readable.includes(format)) {
      throw new Error("it comes from another version of this page");
    }
    const decision = validDecision(record);
    if (!decision || !format.startsWith(`${file.kind}-`) || !record.annotator?.trim?.()) {
      throw new Error(`decision ${at + 1} is damaged or incomplete`);
    }
    return { annotator: record.annotator.trim(), decision };
  });
}

/**
 * Returns a JSON file's decisions in the shape of CSV rows, or undefined if the JSON is not a
 * decisions file.
 * @param {string} text
 * @param {FileFormat} file
 * @returns {Record<string, string>[] | undefined}
 */
function jsonRecords(text, file) {
  let content;
  try {
    content = JSON.parse(text);
  } catch {
    throw new Error("it is damaged or cut short");
  }
  if (content.kind !== file.kind || !Array.isArray(content.decisions)) return undefined;
  const shared = { annotator: content.annotator, format: `${content.kind}-${content.format}` };
  return content.decisions
    .concat(content.withdrawn ?? [])
    .map((/** @type {object} */ record) => ({ ...record, ...shared }));
}

/**
 * Returns a record as a decision, unless it is incomplete or contradicts itself.
 * @param {Record<string, unknown>} record
 * @returns {Decision | undefined}
 */
export function validDecision(record) {
  const entries = DECISION_FIELDS.map((field) => [field, record[field] ?? ""]);
  if (entries.some(([, value]) => typeof value !== "string")) return undefined;
  const decision = /** @type {Decision} */ (Object.fromEntries(entries));
  decision.action = decision.action.trim().toLowerCase();
  const needsLabel = ["change", "new"].includes(decision.action);
  const complete = decision.word && decision.id && decision.tag && decision.fingerprint;
  const consistent =
    decision.action === WITHDRAWN ||
    (DECISION_ACTIONS.includes(decision.action) && needsLabel === !!decision.new_label);
  return complete && consistent ? decision : undefined;
}
