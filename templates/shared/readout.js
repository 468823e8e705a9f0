// The page's one pop-up, which says what lies under the mouse, the finger or the keyboard's cursor.
// It goes away when the page scrolls, and at the next tap or click.

import { element } from "./elements.js";
import { clamp } from "./numbers.js";

// A finger that moves further than this many pixels is dragging or scrolling, and not tapping.
const TAP_SLACK = 10;

/** @type {HTMLElement | undefined} */
let box;
/** @type {{under: Element, place: DOMRect, onHide?: () => void} | undefined} */
let open;

/**
 * Shows the readout beside a pointer or a rectangle, in place of whatever it showed before.
 * @param {MouseEvent | DOMRect} anchor A rectangle is in the window's coordinates.
 * @param {(Node | string)[]} content Buttons and links in it can be pressed.
 * @param {() => void} [onHide] Is called once, when this content is hidden or replaced.
 */
export function showReadout(anchor, content, onHide) {
  hideReadout();
  box ??= makeBox();
  box.replaceChildren(...content);
  box.hidden = false;
  const target = anchor instanceof DOMRect ? anchor : new DOMRect(anchor.clientX, anchor.clientY);
  // The hand hides what lies below a finger.
  place(box, target, "pointerType" in anchor && anchor.pointerType === "touch");
  const under = document.elementFromPoint(target.x, target.y) ?? document.body;
  open = { under, place: under.getBoundingClientRect(), onHide };
}

/** Hides the readout, if it is shown. */
export function hideReadout() {
  const closed = open;
  open = undefined;
  if (box) box.hidden = true;
  closed?.onHide?.();
}

/**
 * Calls `handle` when a finger taps `target`. A touch that scrolls, drags or pinches is no tap.
 * @param {HTMLElement} target
 * @param {(event: PointerEvent) => void} handle
 */
export function onTap(target, handle) {
  /** @type {PointerEvent | undefined} */
  let down;
  target.addEventListener("pointerdown", (event) => {
    down = event.pointerType === "touch" && event.isPrimary ? event : undefined;
  });
  target.addEventListener("pointerup", (event) => {
    if (down?.pointerId !== event.pointerId) return;
    const moved = Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY);
    if (moved <= TAP_SLACK) handle(event);
  });
}

/** Adds the readout's element to the page, with the listeners that hide it. */
function makeBox() {
  const made = element("div", { className: "readout", role: "status" });
  (document.querySelector("main") ?? document.body).append(made);
  let isPressed = false;
  const press = (/** @type {Event} */ { target }) => {
    isPressed = made.contains(/** @type {Node} */ (target));
    if (!isPressed) hideReadout();
  };
  addEventListener("pointerdown", press, true);
  // The tap that opens the readout ends in a click, which must not press a button under the finger.
  const guard = (/** @type {MouseEvent} */ click) => {
    if (isPressed || !click.detail) return;
    click.preventDefault();
    click.stopPropagation();
  };
  made.addEventListener("click", guard, true);
  addEventListener("keydown", ({ key }) => key === "Escape" && hideReadout(), true);
  addEventListener("scroll", hideIfMoved, true);
  return made;
}

/** Hides the readout if what it describes has moved. A list that scrolls elsewhere leaves it. */
function hideIfMoved() {
  if (!open) return;
  const now = open.under.getBoundingClientRect();
  if (Math.hypot(now.x - open.place.x, now.y - open.place.y) > 2) hideReadout();
}

/**
 * Puts the readout beside a rectangle, and inside the window.
 * @param {HTMLElement} readout
 * @param {DOMRect} anchor
 * @param {boolean} prefersAbove
 */
function place(readout, anchor, prefersAbove) {
  const { offsetWidth: width, offsetHeight: height } = readout;
  const gap = prefersAbove ? 22 : 14;
  const [above, below] = [anchor.top - gap - height, anchor.bottom + gap];
  const fitsBelow = below + height < innerHeight;
  const top = fitsBelow && !(prefersAbove && above >= 8) ? below : above;
  const left = prefersAbove ? anchor.x - width / 2 : anchor.right + gap;
  readout.style.left = `${clamp(left, 8, document.documentElement.clientWidth - width - 8)}px`;
  readout.style.top = `${clamp(top, 8, innerHeight - height - 8)}px`;
}
