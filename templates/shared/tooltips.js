// Shows Vega's tooltips in the page's readout, both under a mouse and after a tap.

import { element } from "./elements.js";
import { hideReadout, onTap, showReadout } from "./readout.js";

// A finger covers far more than a chart's dot, so a tap finds marks up to this many pixels away.
const TAP_REACH = 24;

/** @type {WeakSet<Element>} */
const tappable = new WeakSet();

/**
 * Lets taps read the marks of an SVG chart, and returns the handler that Vega calls on hover.
 * @param {HTMLElement} container
 * @returns {(handler: unknown, event: PointerEvent, item: unknown, value: unknown) => void}
 */
export function tooltipsFor(container) {
  if (!tappable.has(container)) {
    tappable.add(container);
    onTap(container, (event) => {
      const value = nearestTooltip(container, event);
      if (value) showReadout(event, [tooltipContent(value)]);
    });
  }
  let isShown = false;
  return (_handler, event, _item, value) => {
    if (event?.pointerType === "touch") return; // The event is null when the chart is removed.
    if (value) {
      showReadout(event, [tooltipContent(value)], () => {
        isShown = false;
      });
      isShown = true;
    } else if (isShown) hideReadout();
  };
}

/**
 * Returns the tooltip of the mark nearest to a tap, if one is within reach.
 * @param {HTMLElement} container
 * @param {PointerEvent} tap
 */
function nearestTooltip(container, { clientX: x, clientY: y }) {
  let [nearest, least] = [undefined, TAP_REACH];
  for (const mark of container.querySelectorAll("path, line, text")) {
    // Vega's SVG renderer keeps each mark's item on its element.
    const tooltip = /** @type {any} */ (mark).__data__?.tooltip;
    if (!tooltip) continue;
    const { left, right, top, bottom } = mark.getBoundingClientRect();
    const gap = Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom));
    if (gap <= least) [nearest, least] = [tooltip, gap];
  }
  return nearest;
}

/** Returns a tooltip as text, or as a table if it has named fields. */
function tooltipContent(/** @type {unknown} */ value) {
  if (typeof value !== "object") return String(value);
  const rows = Object.entries(value ?? {}).map(([name, field]) =>
    element("tr", {}, element("th", {}, name), element("td", {}, String(field))),
  );
  return element("table", { className: "fields" }, ...rows);
}
