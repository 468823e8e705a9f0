// Makes buttons that show their keyboard shortcut. controls.js finds them by `data-key`.

import { element } from "../../shared/elements.js";

/**
 * Makes a button that shows its shortcut key.
 * @param {string} key
 * @param {() => void} onclick
 * @param {...(Node | string)} content
 */
export function keyButton(key, onclick, ...content) {
  const made = element(
    "button",
    { type: "button", onclick },
    element("kbd", { ariaHidden: "true" }, key),
    " ",
    ...content,
  );
  if (key) made.dataset.key = made.ariaKeyShortcuts = key;
  return made;
}
