// The legend of the flows page: what the colours and the marks mean, on screen and in downloads.

import { byId, element } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { labelChip, tagLegend } from "../../shared/sentences.js";
import { UNLABELLED } from "./scene.js";

/** @import { Label, Legend } from "../../shared/types.d.ts" */
/** @import { FlowScene } from "./scene.js" */

/** @type {Record<string, string>} */
const CLUSTER_KINDS = {
  "cluster:full": "Cluster that the test finds",
  "cluster:2d": "Silhouette cluster of the picture",
  "cluster:cut": "Silhouette cluster of the vectors",
};

/**
 * Returns the legend of the dots' colours.
 * @param {FlowScene} scene
 * @returns {Legend}
 */
export function colourLegend(scene) {
  const { tag, measure, range } = scene;
  if (tag) {
    const { title, labels } = tagLegend(tag);
    if (tag.values.some((own) => !own.length))
      labels.push({ name: "no label", colour: UNLABELLED });
    return { title: title[0].toUpperCase() + title.slice(1), labels };
  }
  if (measure) {
    const ticks = [range[0], (range[0] + range[1]) / 2, range[1]].map((value) =>
      Math.abs(value) < 1e-8 ? "0" : `${+value.toPrecision(2)}`,
    );
    const title = `${measure.title} (brighter is worse)`;
    return { title, colours: scene.measureColours(), ticks };
  }
  return clusterLegend(scene, CLUSTER_KINDS[scene.options.colour]);
}

/**
 * Returns the legend of the clusters' colours, which go by size and so differ from layer to layer.
 * @param {FlowScene} scene
 * @param {string} kind What is coloured.
 * @returns {Legend}
 */
export function clusterLegend({ study, rows, options }, kind) {
  const hasBars = options.matrix !== "none";
  const isOfPicture = hasBars || options.colour === "cluster:2d";
  const isOfTest = hasBars || options.colour === "cluster:full" || options.fullhulls === "on";
  const counts = study.layers.flatMap((full, at) => [
    isOfTest ? full.clusters.names.length : 0,
    options.colour === "cluster:cut" ? new Set(full.cut).size : 0,
    ...rows.map(({ layers }) => (isOfPicture ? layers[at].clusters.names.length : 0)),
  ]);
  const labels = study.clusterColours.slice(0, Math.max(...counts)).map((colour, at) => {
    const rank = ["largest", "2nd", "3rd"][at] ?? `${at + 1}th`;
    return { colour, name: at === study.clusterColours.length - 1 ? "smaller ones" : rank };
  });
  return { title: `${kind}, by size in each layer`, labels };
}

/** Returns a sentence for each kind of mark on the pictures, other than dots and ribbons. */
export function markNotes(/** @type {FlowScene} */ { options, rows, selected, chosen, study }) {
  const hasArtefacts = rows.some(({ layers }) =>
    layers.some((one) => one.fidelity.artefacts.length),
  );
  const all = counted(study.word.ids.length, "use");
  /** @type {[unknown, string][]} */
  const notes = [
    [chosen >= 0, "◯ The chosen use. Grey lines join the dots nearest to it."],
    [chosen >= 0, "✕ Drawn near it, but in another silhouette cluster."],
    [chosen >= 0, "◇ In its silhouette cluster, but drawn far away."],
    [
      selected.size,
      `Selected: ${selected.size.toLocaleString("en")} of ${all}. The rest are pale.`,
    ],
    [
      hasArtefacts && options.islands === "on",
      "Dashed rings mark possible artefacts: groups of dots that the test does not find in the vectors.",
    ],
    [options.hulls === "on", "Grey patches are the picture's silhouette clusters."],
    [options.fullhulls === "on", "Coloured outlines are the clusters that the test finds."],
    [
      Number(options.links),
      `Black lines lead to ${counted(Number(options.links), "true neighbour")}.`,
    ],
    [options.stretch === "on", "The clusters are pulled apart, which distorts distances."],
  ];
  return notes.filter(([applies]) => applies).map(([, text]) => text);
}

/** Fills the legend above the pictures. */
export function drawLegend(/** @type {FlowScene} */ scene) {
  const legend = colourLegend(scene);
  /** @type {(Node | string)[]} */
  const parts = [element("b", {}, `${legend.title}:`)];
  if ("labels" in legend) {
    for (const entry of legend.labels) {
      // On screen a label has its short name, and its whole gloss is in the tooltip.
      const [label, another] =
        scene.tag?.labels.filter(({ colour }) => colour === entry.colour) ?? [];
      parts.push(labelChip(label && !another ? label : /** @type {Label} */ (entry)));
    }
  } else {
    const ramp = element("span", { className: "ramp" });
    ramp.style.background = `linear-gradient(to right, ${legend.colours})`;
    const [low, , high] = legend.ticks;
    parts.push(element("span", {}, `${low} `, ramp, ` ${high}`), scene.measure?.meaning ?? "");
  }
  byId("key").replaceChildren(...parts);
  const notes = markNotes(scene);
  byId("marks-key").replaceChildren(...notes.map((text) => element("span", {}, text)));
  byId("marks-key").hidden = !notes.length;
}
