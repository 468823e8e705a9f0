// The buttons with which a reader chooses the curves of a radar chart.

import { element } from "../../shared/elements.js";

/**
 * Makes or updates buttons that each put one curve on the chart or take it off.
 * @param {HTMLElement} container
 * @param {(Node | string)[][]} contents Each button's content.
 * @param {number[]} chosen
 * @param {(written: string) => void} choose Gets the new choice as `readPositions` reads it.
 * @param {number} most With this many chosen, the other buttons are disabled.
 */
export function drawToggles(container, contents, chosen, choose, most = Infinity) {
  for (const [at, content] of contents.entries()) {
    const toggle =
      container.querySelectorAll("button")[at] ??
      container.appendChild(element("button", { type: "button" }));
    const isChosen = chosen.includes(at);
    toggle.replaceChildren(...content);
    toggle.ariaPressed = `${isChosen}`;
    toggle.disabled = !isChosen && chosen.length >= most;
    const changed = isChosen ? chosen.filter((other) => other !== at) : [...chosen, at];
    toggle.onclick = () => choose(changed.join("_") || "none");
  }
}

/**
 * Reads the chosen positions as the URL fragment writes them, such as "0_2" or "none".
 * @param {string} written
 * @param {number} count How many there are to choose from.
 * @param {number[]} usual The choice if nothing is written.
 */
export function readPositions(written, count, usual) {
  const positions = written
    .split("_")
    .map(Number)
    .filter((at) => Number.isInteger(at) && at >= 0 && at < count);
  return written ? [...new Set(positions)] : usual;
}
