// Brings the result of a selection, such as a list of sentences, into view. The page does not
// scroll, since the reader would lose the chart in which they are selecting.

import { button, element } from "./elements.js";

// A result counts as in view if this many pixels of its start can be seen.
const ENOUGH = 140;

/** @type {{result: HTMLElement, gap: HTMLElement, watcher: IntersectionObserver} | undefined} */
let docked;

/**
 * Pins `result` to the foot of the window, unless its start is in view already. It returns to its
 * place when the reader closes it or scrolls there.
 * Call this after the reader has finished a selection and it has been drawn, and not on loading.
 * @param {HTMLElement} result
 */
export function bringIntoView(result) {
  if (docked?.result === result && !result.hidden) return;
  putBack();
  const { top, height } = result.getBoundingClientRect();
  if (!height || isInView(top, height)) return;
  // The gap keeps the result's place, so that nothing else on the page moves.
  const gap = element("div", { className: "dock-gap" }, button("Close", putBack));
  Object.assign(gap.style, { height: `${height}px`, margin: getComputedStyle(result).margin });
  result.before(gap);
  result.classList.add("docked");
  let wasAway = false;
  const watcher = new IntersectionObserver(
    (entries) => {
      const isHere = entries[entries.length - 1].isIntersecting;
      if (result.hidden || (isHere && wasAway)) putBack();
      wasAway ||= !isHere;
    },
    { rootMargin: `0px 0px -${ENOUGH}px 0px` },
  );
  watcher.observe(gap);
  docked = { result, gap, watcher };
}

/**
 * Says whether enough of an element can be seen, from its start or just below it.
 * @param {number} top In the window's coordinates.
 * @param {number} height
 */
function isInView(top, height) {
  const seen = Math.min(top + height, innerHeight) - Math.max(top, 0);
  return top > -ENOUGH && seen >= Math.min(height, ENOUGH) - 1;
}

/** Returns a pinned result to its place in the page. */
function putBack() {
  docked?.watcher.disconnect();
  docked?.gap.remove();
  docked?.result.classList.remove("docked");
  docked = undefined;
}
