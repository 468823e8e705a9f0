// Merges two versions of one annotator's decision on a use, as when a file is loaded into a browser
// that already has work. The later decision wins, and both comments are kept.
//
// Comments are merged line by line, and a deleted line must not come back from an older file. So
// the field `edits` counts how often each line was written or deleted, under the line's hash. An
// odd count means that the line is present. The higher count wins, whichever file is loaded first.
// annotation/comments.py reads the same field.

/** @import { Decision } from "./types.d.ts" */

/** Tells whether two names mean the same annotator. Like `merge`, it ignores case. */
export function sameName(/** @type {string} */ one, /** @type {string} */ other) {
  const fold = (/** @type {string} */ name) => name.normalize().toLowerCase().replaceAll("_", " ");
  return fold(one) === fold(other);
}

/** Returns the FNV-1a hash of a line, so that a file does not hold deleted text. */
export function lineHash(/** @type {string} */ line) {
  let hash = 0x811c9dc5;
  for (const byte of new TextEncoder().encode(line.trim())) hash = Math.imul(hash ^ byte, 16777619);
  return `h${(hash >>> 0).toString(16)}`;
}

/** Returns a comment's lines that are not blank. */
function linesOf(/** @type {string} */ comment) {
  return comment.split("\n").filter((line) => line.trim());
}

/**
 * Returns each line's count by its hash, updated to agree with the comment's current text.
 * @param {{comment: string, edits: string}} version
 */
function editCounts({ comment, edits }) {
  const standing = new Set(linesOf(comment).map(lineHash));
  const counts = new Map([...standing].map((hash) => [hash, 1]));
  for (const [, hash, count] of edits.matchAll(/(h[0-9a-f]+):(\d{1,9})/g)) {
    counts.set(hash, +count + Number(standing.has(hash) !== (+count % 2 === 1)));
  }
  return counts;
}

/** Returns counts as the field `edits`. A line that was only written once needs no entry. */
function editsField(/** @type {Map<string, number>} */ counts) {
  const edited = [...counts].filter(([, count]) => count > 1);
  return edited
    .map((pair) => pair.join(":"))
    .sort()
    .join(" ");
}

/**
 * Returns the fields `comment` and `edits` for a decision whose comment is replaced.
 * @param {Decision} earlier
 * @param {string} comment
 */
export function withComment(earlier, comment) {
  const edits = [...editCounts(earlier)].map((pair) => pair.join(":")).join(" ");
  return { comment, edits: editsField(editCounts({ comment, edits })) };
}

/**
 * Returns the lines of both comments, without those that either has since deleted.
 * @param {Decision} present
 * @param {Decision} added
 */
function joinedComments(present, added) {
  const counts = editCounts(present);
  for (const [hash, count] of editCounts(added)) {
    counts.set(hash, Math.max(count, counts.get(hash) ?? 0));
  }
  const stands = (/** @type {string} */ line) => (counts.get(lineHash(line)) ?? 1) % 2 === 1;
  const known = new Set(linesOf(present.comment).map(lineHash));
  const kept = present.comment.split("\n").filter(stands).join("\n");
  const isNew = (/** @type {string} */ line) => stands(line) && !known.has(lineHash(line));
  const fresh = added.comment.split("\n").filter(isNew).join("\n");
  const comment = [kept, fresh].filter((part) => part.trim()).join("\n");
  return { comment, edits: editsField(counts) };
}

/**
 * Tells whether two decisions give different answers. A mere comment conflicts with nothing.
 * @param {Decision | undefined} one
 * @param {Decision} other
 */
export function differ(one, other) {
  if (!one || one.action === "none" || other.action === "none") return false;
  const verdict = (/** @type {Decision} */ decision) =>
    decision.action === "unsure" ? null : decision.new_label || decision.label;
  return verdict(one) !== verdict(other);
}

/**
 * Merges two versions of a decision, and keeps both comments.
 * @param {Decision | undefined} present
 * @param {Decision} added
 * @param {Decision} [chosen] The one that stands. By default the later, unless it is only a comment.
 * @returns {Decision}
 */
export function joined(present, added, chosen) {
  if (!present) return added;
  const [earlier, later] = present.time > added.time ? [added, present] : [present, added];
  const standing =
    chosen ?? (later.action === "none" && earlier.action !== "none" ? earlier : later);
  const time = chosen ? timeAfter(later) : standing.time;
  return { ...standing, time, ...joinedComments(present, added) };
}

/**
 * Returns the current time, or a time just after `earlier` if that came from a computer whose clock
 * is ahead.
 */
export function timeAfter(/** @type {Decision} */ earlier) {
  return new Date(Math.max(Date.now(), (Date.parse(earlier.time) || 0) + 1)).toISOString();
}
