// The one call to Vega, which static/vega.js provides as a global.

import { tooltipsFor } from "./tooltips.js";

/**
 * Draws a chart with no download buttons, such as one panel of a larger figure.
 * @param {HTMLElement} container
 * @param {object} spec
 * @param {"svg" | "canvas" | "none"} renderer
 */
export function embedWithoutDownloads(container, spec, renderer) {
  const tooltip = tooltipsFor(container);
  return vegaEmbed(container, structuredClone(spec), { renderer, actions: false, tooltip });
}
