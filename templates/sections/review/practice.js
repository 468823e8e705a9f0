// Practice cards with known answers, which an annotator tries before the queue. The answers to them
// are neither stored nor downloaded.

import { button, byId, element } from "../../shared/elements.js";
import { sentenceElement } from "../../shared/sentences.js";
import { labelLine } from "./evidence.js";

/** @import { Label } from "../../shared/types.d.ts" */
/** @import { Practice } from "./types.d.ts" */

/**
 * Shows the practice card at position `at` in place of the queue, and calls `done` after the last.
 * @param {Practice[]} cards
 * @param {() => void} done
 * @param {number} at
 */
export function practise(cards, done, at = 0) {
  byId("practice").hidden = at === cards.length;
  byId("work").hidden = at < cards.length;
  if (at === cards.length) return done();
  const { sentence, label, answer, explanation, labels } = cards[at];
  const nameOf = (/** @type {string} */ value) =>
    labels.find((known) => known.label === value)?.name;
  const isLast = at + 1 === cards.length;
  const next = button(isLast ? "Start the review" : "Next", () => {
    practise(cards, done, at + 1);
    byId(isLast ? "card" : "practice").focus();
  });
  const feedback = element("p", { role: "status" });
  const onwards = element("div", { className: "actions" });
  /** @param {Label} chosen */
  const choose = (chosen) => {
    const isRight = chosen.label === answer;
    feedback.className = isRight ? "verdict" : "warning";
    feedback.textContent = `${isRight ? "Right." : `The answer is “${nameOf(answer)}”.`} ${explanation}`;
    onwards.replaceChildren(next);
    next.scrollIntoView({ block: "nearest" });
  };
  const choices = labels.map((choice) =>
    element("button", { type: "button", onclick: () => choose(choice) }, labelLine(choice)),
  );
  onwards.append(button("Skip the practice", () => practise(cards, done, cards.length)));
  byId("practice").replaceChildren(
    element("h2", {}, `Practice ${at + 1} of ${cards.length}`),
    sentenceElement(sentence),
    element("p", {}, label ? `It is labelled “${nameOf(label)}”. ` : "", "Which label is right?"),
    element("div", { className: "choices", role: "group", ariaLabel: "Labels" }, ...choices),
    feedback,
    onwards,
  );
}
