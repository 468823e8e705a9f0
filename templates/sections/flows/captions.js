// The text beside the pictures of the flows page, which the downloads repeat.

import { counted } from "../../shared/numbers.js";

/** @import { FlowScene } from "./scene.js" */
/** @import { FullLayer, Method } from "./types.d.ts" */

const HIGH_RATE = 0.25;
const ABOUT_DISTANCES = ["precision", "compression", "stretching", "aggregated_error"];

/** Says how many clusters the test finds in a layer's vectors. */
export function clusterCount(/** @type {FullLayer} */ { clusters, tested }) {
  if (!tested) return "too few vectors to test";
  return clusters.names.length > 1 ? counted(clusters.names.length, "cluster") : "no clusters";
}

/**
 * Returns sentences that say why a picture is not faithful, and whether it shows false gaps.
 * @param {Method} method
 * @param {number} column
 */
export function warningsAbout({ title, layers }, column) {
  const { grade, reason, artefacts } = layers[column].fidelity;
  const [count, kind] = [artefacts.length, artefacts.length > 1 ? "artefacts" : "an artefact"];
  return {
    reason:
      grade === "faithful" || grade === "untested" ? "" : `The picture is ${grade}. ${reason}`,
    artefacts: count ? `${counted(count, "group")} of dots may be ${kind} of ${title}.` : "",
  };
}

/** Explains why the measure on screen can look worse than the pictures' grades, or returns "". */
export function reasonForMeasure(/** @type {FlowScene} */ { study, rows, measure }) {
  if (ABOUT_DISTANCES.includes(measure?.key ?? ""))
    return "The grades do not depend on this measure. A picture can keep neighbours and clusters, and still distort how far apart they are.";
  if (measure?.key !== "fpr" && measure?.key !== "fnr") return "";
  const disputed = rows.flatMap(({ title, layers }) => {
    const numbers = study.layers
      .filter((_, at) => {
        const rates = layers[at].quality[measure.key];
        const mean = rates.reduce((a, b) => a + b) / rates.length;
        return mean > HIGH_RATE && layers[at].fidelity.grade !== "unfaithful";
      })
      .map(({ layer }) => layer);
    const where = `layer${numbers.length > 1 ? "s" : ""} ${numbers.join(", ")}`;
    return numbers.length ? [`${title} in ${where}`] : [];
  });
  if (!disputed.length) return "";
  return `This rate looks worse than the grade for ${disputed.join(", and for ")}. The rate is counted against a silhouette clustering, which can join several real clusters or split off a few outliers. The rate then depends on which clusters happen to be drawn side by side, and the grade does not.`;
}
