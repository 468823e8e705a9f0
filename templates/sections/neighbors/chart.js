// The chart that the section's live pages share.

import { embedChart, keyFromDescription } from "../../shared/charts.js";
import { element } from "../../shared/elements.js";

/** A chart that is drawn anew from a spec that holds its data. */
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
   * @param {() => (string | number)[][]} table Its data for downloading, with a header.
   */
  async show(spec, table) {
    const holder = element("div", { ariaHidden: "true" });
    // The page would jump if the place were empty for a moment.
    this.container.style.minHeight = `${this.container.offsetHeight}px`;
    this.view?.finalize();
    this.container.replaceChildren(holder);
    const key = () => keyFromDescription(this.container);
    this.view = spec && (await embedChart(holder, spec, "svg", { key, table }));
    this.container.style.minHeight = "";
    return this.view;
  }
}
