// A chart that is replaced as a whole whenever the view changes.

import { embedChart } from "../../shared/charts.js";
import { element } from "../../shared/elements.js";

/** @import { ChartExtras } from "../../shared/types.d.ts" */

/** A place on the page for a chart whose spec holds its data. */
export class RedrawnChart {
  /** @param {HTMLElement} container */
  constructor(container) {
    this.container = container;
    /** @type {any} */
    this.view = undefined;
  }

  /**
   * Replaces the chart, and returns its Vega view. A null spec leaves the place empty.
   * @param {object | null} spec
   * @param {ChartExtras} extras The title and the table of its downloads.
   */
  async show(spec, extras) {
    const holder = element("div", { ariaHidden: "true" });
    // The page would jump if the place were empty for a moment.
    this.container.style.minHeight = `${this.container.offsetHeight}px`;
    this.view?.finalize();
    this.container.replaceChildren(holder);
    this.view = spec && (await embedChart(holder, spec, "svg", extras));
    this.container.style.minHeight = "";
    return this.view;
  }
}
