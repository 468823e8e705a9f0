// The words beside the panels: what each layer holds, and how far its picture can be trusted.

import { element } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";

/** @import { FlowScene } from "./scene.js" */
/** @import { FullLayer, Method } from "./types.d.ts" */

const HIGH_RATE = 0.25;
const ABOUT_DISTANCES = ["precision", "compression", "stretching", "aggregated_error"];

/** Returns a column's heading: the layer, and what the test finds in its full space. */
export function layerHeading(/** @type {FullLayer} */ { layer, clusters, tested }) {
  const count = clusters.names.length;
  const found = count > 1 ? counted(count, "cluster") : "one cloud";
  return element("h2", {}, `Layer ${layer} `, element("small", {}, tested ? found : ""));
}

/**
 * Returns the two lines above a panel.
 * @param {Method} method
 * @param {number} at
 */
export function panelCaption({ title, layers }, at) {
  const { grade, artefacts } = layers[at].fidelity;
  const warning = artefacts.length ? `${counted(artefacts.length, "island")} of its own` : "";
  return [
    `${title} `,
    element("span", { className: `badge ${grade.split(" ")[0]}` }, grade),
    element("span", { className: "false" }, warning),
  ];
}

/** Returns why the measure in view may disagree with the verdicts, or "". */
export function reasonForMeasure(/** @type {FlowScene} */ { study, rows, measure, chosen }) {
  if (ABOUT_DISTANCES.includes(measure?.key ?? ""))
    return "This measure is about distances, which the verdict does not grade. A picture can keep near neighbours and clusters, and still distort how far apart they are.";
  const key = measure?.key === "fnr" ? "fnr" : "fpr";
  if (measure?.key !== key && chosen < 0) return "";
  const disputed = rows.flatMap(({ title, layers }) => {
    const numbers = study.layers
      .filter((_, at) => {
        const rates = layers[at].quality[key];
        const mean = rates.reduce((a, b) => a + b) / rates.length;
        return mean > HIGH_RATE && layers[at].fidelity.grade !== "unfaithful";
      })
      .map(({ layer }) => layer);
    const where = `layer${numbers.length > 1 ? "s" : ""} ${numbers.join(", ")}`;
    return numbers.length ? [`${title} in ${where}`] : [];
  });
  if (!disputed.length) return "";
  const name = key === "fnr" ? "false negative rate (FNR)" : "false positive rate (FPR)";
  return `The ${name} is worse than the verdict for ${disputed.join(", and for ")}. The rate is counted against the full space's silhouette cut. Where that cut joins several clusters, or parts a few outliers from all the rest, the rate depends on which island happens to be drawn next to which. The verdict asks only for near neighbours and the clusters that the test supports.`;
}
