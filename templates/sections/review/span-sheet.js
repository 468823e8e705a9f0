// The spans of one sentence, and the decisions that placing, removing, splitting or joining them
// needs.
//
// A decision can only be about a span or token that the corpus already has, which is called its
// anchor. A new or moved span is therefore stored as a label on an anchor that it overlaps. For
// example, LOC@3-5 on token 4 means a span of the type LOC on tokens 3 to 5.

import { spanOf } from "./passages.js";

/** @import { Anchor, Passage, TokenRun, Span } from "./types.d.ts" */

/** Tells whether two runs share a token. */
export function overlap(/** @type {TokenRun} */ one, /** @type {TokenRun} */ other) {
  return one.first <= other.last && other.first <= one.last;
}

/** Tells whether two runs are the same tokens. */
export function sameRun(
  /** @type {TokenRun | undefined} */ one,
  /** @type {TokenRun | undefined} */ other,
) {
  return one?.first === other?.first && one?.last === other?.last;
}

/**
 * Returns what is left of a span when it gives up some tokens.
 * @param {Span} span
 * @param {TokenRun} taken
 * @returns {Span[]}
 */
function without(span, taken) {
  if (!overlap(span, taken)) return [span];
  const { first, last, label } = span;
  const before = { first, last: taken.first - 1, label };
  return [before, { first: taken.last + 1, last, label }].filter((part) => part.first <= part.last);
}

/**
 * A sentence's spans with the annotator's decisions applied. Edits return labels, and change
 * nothing.
 */
export class SpanSheet {
  /**
   * @param {Passage} passage
   * @param {string[]} given Each use's label in the corpus.
   * @param {(at: number) => string} labelOf A use's label after the annotator's decision on it.
   */
  constructor(passage, given, labelOf) {
    this.passage = passage;
    this.given = given;
    /** @type {Span[]} In the order of the text. */
    this.spans = passage.anchors
      .flatMap((anchor) => {
        const span = spanOf(anchor, labelOf(anchor.at));
        return span ? [{ ...span, anchor }] : [];
      })
      .sort((a, b) => a.first - b.first);
  }

  /** Returns the spans that share a token with a run. */
  under(/** @type {TokenRun} */ run) {
    return this.spans.filter((span) => overlap(span, run));
  }

  /**
   * Returns the span that is stored on an anchor, or else a span that covers the anchor's tokens.
   */
  spanOn(/** @type {Anchor} */ anchor) {
    return this.spans.find((span) => span.anchor === anchor) ?? this.under(anchor).at(0);
  }

  /**
   * Returns the span that a new span on these tokens would replace. Other overlapping spans only
   * shrink.
   * @param {TokenRun} run
   * @param {Anchor} own The use that the card asks about.
   */
  replacedBy(run, own) {
    const shared = (/** @type {TokenRun} */ span) =>
      Math.min(span.last, run.last) - Math.max(span.first, run.first);
    const under = this.under(run).sort((a, b) => shared(b) - shared(a));
    return (
      under.find((span) => sameRun(span, run)) ??
      under.find((span) => span.anchor === own) ??
      under.at(0)
    );
  }

  /**
   * Puts a span on some tokens. Like every edit, it returns the changed labels by the use's
   * position.
   * @param {TokenRun} run
   * @param {string} label
   * @param {Anchor} own
   */
  place({ first, last }, label, own) {
    return this.replace(this.replacedBy({ first, last }, own), { first, last, label });
  }

  /** Gives a use exactly this label, as when its label is kept or a suggestion is accepted. */
  assign(/** @type {Anchor} */ anchor, /** @type {string} */ value) {
    const [old, span] = [this.spans.find((span) => span.anchor === anchor), spanOf(anchor, value)];
    return this.replace(old, span && { ...span, anchor }).set(anchor.at, value);
  }

  /** Removes the spans that share a token with a run. */
  remove(/** @type {TokenRun} */ run) {
    return this.labelsFor(this.spans.filter((span) => !overlap(span, run)));
  }

  /** Takes a run's tokens out of their spans, and leaves the rest of those spans. */
  clear(/** @type {TokenRun} */ run) {
    return this.labelsFor(this.spans.flatMap((span) => without(span, run)));
  }

  /** Returns the two parts of the span that a run would split, and that span. */
  parts(/** @type {TokenRun} */ run) {
    const whole = this.spans.find((span) => span.first <= run.first && run.last <= span.last);
    if (!whole || sameRun(whole, run)) return undefined;
    const second = run.first > whole.first ? run.first : run.last + 1;
    const { first, last, label } = whole;
    return {
      whole,
      parts: [
        { first, last: second - 1, label },
        { first: second, last, label },
      ],
    };
  }

  /** Splits a span before a run inside it, or after the run if both start together. */
  split(/** @type {TokenRun} */ run) {
    const { whole, parts = [] } = this.parts(run) ?? {};
    return this.labelsFor([...this.spans.filter((span) => span !== whole), ...parts]);
  }

  /**
   * Returns the span that joining would make: of all spans under a run, or of one span and the
   * next.
   */
  joinable(/** @type {TokenRun} */ run) {
    const [first, ...others] = this.under(run);
    const last = others.at(-1) ?? (first && this.spans.find((span) => span.first > first.last));
    const joined = last && { first: first.first, last: last.last, label: first.label };
    return joined && this.isShown(joined) ? joined : undefined;
  }

  /** Joins spans, and the tokens between them, under the type of the first. */
  join(/** @type {TokenRun} */ run) {
    const joined = this.joinable(run);
    return this.labelsFor(
      joined ? [...this.spans.filter((span) => !overlap(span, joined)), joined] : this.spans,
    );
  }

  /** Tells whether the page holds every token of a run. `corpus.context` may withhold some. */
  isShown(/** @type {TokenRun} */ { first, last }) {
    const numbers = Array.from({ length: last + 1 - first }, (_, at) => first + at);
    return numbers.every((number) => this.passage.tokens.has(number));
  }

  /** Replaces a span by another. Either may be absent. */
  replace(/** @type {Span | undefined} */ old, /** @type {Span | undefined} */ added) {
    const rest = this.spans.filter((span) => span !== old);
    if (!added) return this.labelsFor(rest);
    // A new type alone must not cut the spans that nest with this one.
    if (sameRun(old, added)) return this.labelsFor([...rest, { anchor: old?.anchor, ...added }]);
    return this.labelsFor([...rest.flatMap((span) => without(span, added)), added]);
  }

  /**
   * Works out the decisions that give the sentence these spans, by choosing an anchor for each new
   * span. The choice is fixed, so two annotators who draw the same span get the same anchor. A
   * token with a card is preferred, since `merge` compares the answers to that card.
   * @param {Span[]} spans All that the sentence is to have.
   * @returns {Map<number, string>} The labels that change, by use.
   */
  labelsFor(spans) {
    const { given, passage } = this;
    const taken = new Set(spans.map((span) => span.anchor));
    const isSpan = (/** @type {Anchor} */ anchor) => Number(!!spanOf(anchor, given[anchor.at]));
    const preferred = [...passage.anchors].sort(
      (a, b) => isSpan(b) - isSpan(a) || Number(b.hasCard) - Number(a.hasCard) || a.first - b.first,
    );
    const labels = new Map();
    for (const { anchor } of this.spans.filter((span) => !spans.includes(span))) {
      if (anchor) labels.set(anchor.at, isSpan(anchor) ? "O" : given[anchor.at]);
    }
    for (const span of spans
      .filter((span) => !this.spans.includes(span))
      .sort((a, b) => a.first - b.first)) {
      const free = preferred.filter((anchor) => !taken.has(anchor));
      const anchor = span.anchor ?? free.find((anchor) => overlap(anchor.core, span));
      if (!anchor) continue;
      taken.add(anchor);
      labels.set(anchor.at, this.written(anchor, span));
    }
    return labels;
  }

  /** Returns the label that gives a use this span. */
  written(/** @type {Anchor} */ anchor, /** @type {Span} */ span) {
    const given = this.given[anchor.at];
    const present = spanOf(anchor, given);
    if (sameRun(present, span) && present?.label === span.label) return given;
    // A token inside a longer span has no label, and a bare type on it would relabel that whole
    // span.
    const moved = `${span.label}@${span.first + 1}-${span.last + 1}`;
    return given && sameRun(anchor, span) ? span.label : moved;
  }
}
