// The radar page of one word in one model, which draws the average shape of each label. The URL
// fragment holds the controls' values and the chosen labels.

import { Controls } from "../../shared/controls.js";
import { loadData } from "../../shared/data.js";
import { allOf, byId, element } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { noteOtherView } from "../../shared/other-view.js";
import { startPage, ViewState } from "../../shared/page.js";
import { sentenceElement, swatch } from "../../shared/sentences.js";
import { cosine, Shaper, unpackBand, unpackRounded } from "./shapes.js";
import { drawToggles, readPositions } from "./toggles.js";
import { RadarView } from "./view.js";

/** @import { Label, Word } from "../../shared/types.d.ts" */
/** @import { Series } from "./types.d.ts" */

/**
 * Shows the sentence of a use whose label may be wrong, and its similarity to each label's average.
 * @param {Word} word
 * @param {number} instance
 * @param {[string, Label, number?][]} likeness Each label's role, and its similarity to the use.
 */
function describeSuspect(word, instance, likeness) {
  const entries = likeness.flatMap(([role, label, similarity]) => [
    element("dt", {}, role),
    element(
      "dd",
      {},
      swatch(label),
      ` ${label.name} `,
      element(
        "small",
        {},
        similarity === undefined ? "no other uses" : `similarity ${similarity.toFixed(2)}`,
      ),
    ),
  ]);
  byId("suspect-text").replaceChildren(
    sentenceElement(word.sentences[instance]),
    element("dl", { className: "labels" }, ...entries),
    element(
      "p",
      { className: "note" },
      "These are the cosine similarities between the black line and each label's line. The average of the present label leaves this use out.",
    ),
  );
}

/**
 * Shows the conclusion about the layer on screen. It was tested with the smoothing and the
 * standardising that the page opens with, so any other choice gets a notice.
 * @param {number} layer
 * @param {Record<string, string>} options
 * @param {Controls} controls
 */
function showConclusion(layer, options, { defaults, state }) {
  const conclusions = allOf(".lead [data-layer]");
  if (!conclusions.length) return;
  for (const conclusion of conclusions) conclusion.hidden = conclusion.dataset.layer !== `${layer}`;
  const describe = (/** @type {Record<string, string>} */ { n, standardise }) =>
    `${standardise === "on" ? "standardised" : "unstandardised"} shapes with a smoothing width of ${n}`;
  noteOtherView(allOf(".lead")[0], {
    about: describe(Object.fromEntries(defaults)),
    viewing: describe(options),
    goBack: () => state.set({ n: "", standardise: "" }),
  });
}

startPage(async (page) => {
  const [word, spec] = await Promise.all([page.word, page.spec].map(loadData));
  /** @type {(Label & {position: number})[]} */
  const labels = page.labels;
  /** @type {{instance: number, present: number[], suggested: number}[]} */
  const suspects = page.suspects;
  const view = new RadarView(byId("senses-radar"), spec, "this word's uses");
  const state = new ViewState(async () => {
    const options = controls.read();
    const [layer, path] = page.layers[Number(options.layer)];
    byId("layer").ariaValueText = byId("layer-number").value = `${layer}`;
    showConclusion(layer, options, controls);
    const data = await loadData(path);
    const standardise = options.standardise === "on";
    const shaper = new Shaper(data.arrangement, standardise, Number(options.n));
    const variant = page.smoothings.indexOf(shaper.n) + (standardise ? page.smoothings.length : 0);
    const means = unpackRounded(data.means, shaper);
    const spreads = means.map((mean, at) => unpackBand(data.spreads[variant], at, mean.length));

    const number = suspects.findIndex(
      ({ instance }) => `id:${word.ids[instance]}` === options.suspect,
    );
    const suspect = suspects[number];
    const slotOf = (/** @type {number} */ wanted) =>
      labels.findIndex(({ position }) => position === wanted);
    const chosen = suspect
      ? [...suspect.present, suspect.suggested].map(slotOf).filter((slot) => slot >= 0)
      : readPositions(state.get("labels"), labels.length, page.opening);
    const raw = unpackRounded(data.suspects, shaper)[number];
    /** Returns a label's mean without the suspect, or nothing if it has no other use. */
    const meanOf = (/** @type {number} */ at) => {
      const { position, count } = labels[at];
      if (!suspect?.present.includes(position)) return means[at];
      if (count === 1) return undefined;
      return means[at].map((mean, axis) => (count * mean - raw[axis]) / (count - 1));
    };
    /** @type {Series[]} */
    const series = chosen.flatMap((at) => {
      const [mean, spread] = [meanOf(at), options.bands === "on" ? spreads[at] : undefined];
      return mean ? [{ ...labels[at], raw: mean, spread }] : [];
    });
    byId("labels").hidden = !!suspect;
    byId("suspect-text").replaceChildren();
    if (suspect) {
      const likeness = (/** @type {number} */ at) => {
        const mean = meanOf(at);
        return mean && cosine(shaper.shape(raw), shaper.shape(mean));
      };
      const roleOf = (/** @type {number} */ at) =>
        labels[at].position === suspect.suggested ? "Suggested label" : "Present label";
      describeSuspect(
        word,
        suspect.instance,
        chosen.map((at) => [roleOf(at), labels[at], likeness(at)]),
      );
      series.push({ name: `this use (${word.ids[suspect.instance]})`, colour: "#1f2328", raw });
    }
    const contents = labels.map((label) => [
      swatch(label),
      ` ${label.name} `,
      element("small", {}, counted(label.count, "use")),
    ]);
    drawToggles(byId("labels"), contents, chosen, (written) => state.set({ labels: written }));
    const title = `The average shapes of “${word.name}” in layer ${layer} of ${page.model}`;
    await view.show(series, shaper, title);
  });
  const controls = new Controls(state);
  await state.redraw();
});
