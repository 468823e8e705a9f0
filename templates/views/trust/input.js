// Handles the mouse, finger, wheel and keys on the scatter plot of map.js.

import { clamp } from "../../shared/numbers.js";
import { onTap } from "../../shared/readout.js";
import { pointTowards, TRUST_ZOOM } from "./geometry.js";

/** @import { Point } from "../../shared/types.d.ts" */
/** @import { TrustCamera, TrustSurface } from "./types.d.ts" */

/** @type {Record<string, number[] | undefined>} */
const TRUST_ARROWS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

/**
 * Connects the pointer, the wheel, the keys and the container's buttons to a map.
 * @param {TrustSurface} map
 * @param {HTMLElement} container
 */
export function listenToTrustMap(map, container) {
  const { element: surface, handlers } = map;
  /** @type {(event: MouseEvent) => Point} */
  const position = (event) => {
    const box = surface.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  /** @param {PointerEvent} event */
  const pointedAt = (event) => {
    const [x, y] = position(event);
    let [best, reach] = [-1, event.pointerType === "touch" ? 22 : 12];
    for (const [at, pixel] of map.pixels(map.targets()).entries()) {
      const distance = Math.hypot(pixel[0] - x, pixel[1] - y);
      if (distance < reach) [best, reach] = [at, distance];
    }
    return best;
  };
  /** @type {(right: number, up: number, from?: TrustCamera) => void} */
  const pan = (right, up, { x, y, zoom } = map.camera) =>
    map.look({ x: x + right / map.scale, y: y + up / map.scale, zoom });
  /** @type {(factor: number, fixed?: Point) => void} */
  const zoomBy = (factor, [px, py] = [map.room[0] / 2, map.room[1] / 2]) => {
    const { x, y, zoom } = map.camera;
    const next = clamp(zoom * factor, TRUST_ZOOM.least, TRUST_ZOOM.most);
    const shift = (1 - zoom / next) / map.scale;
    const [right, down] = [px - map.room[0] / 2, py - map.room[1] / 2];
    map.look({ x: x + right * shift, y: y - down * shift, zoom: next });
  };
  // Zooming keeps the point in focus where it is, unless that point is out of sight.
  const pixelInView = (/** @type {number} */ at) => {
    const [pixel] = at < 0 ? [] : map.pixels([map.targets()[at]]);
    return pixel?.every((part, axis) => part > 0 && part < map.room[axis]) ? pixel : undefined;
  };
  const anchor = () => pixelInView(map.scene.chosen[0] ?? map.hovered);
  const actions = new Map([
    ["+", () => zoomBy(1.6, anchor())],
    ["=", () => zoomBy(1.6, anchor())],
    ["-", () => zoomBy(1 / 1.6, anchor())],
    ["f", () => handlers.look("fit")],
    ["0", () => handlers.look("")],
    ["Enter", () => map.hovered >= 0 && handlers.choose(map.hovered)],
    [" ", () => map.hovered >= 0 && handlers.choose(map.hovered)],
    [
      "Escape",
      () => {
        map.hover(-1);
        handlers.choose(-1);
      },
    ],
  ]);
  for (const control of container.querySelectorAll("button")) {
    control.onclick = () => actions.get(control.value)?.();
  }

  onTap(surface, (event) => {
    const at = pointedAt(event);
    map.hover(at, event);
    handlers.choose(at);
  });
  /** @type {{start: Point, camera: TrustCamera, hasMoved: boolean} | undefined} */
  let drag;
  surface.onpointerdown = (event) => {
    if (event.button || !event.isPrimary) return;
    drag = { start: position(event), camera: map.camera, hasMoved: false };
    surface.setPointerCapture(event.pointerId);
  };
  surface.onpointermove = (event) => {
    if (!map.view || !event.isPrimary) return;
    if (!drag) return map.hover(pointedAt(event));
    const [x, y] = position(event);
    const [right, down] = [x - drag.start[0], y - drag.start[1]];
    // A finger pans only if it sets off sideways, because up and down scroll the page.
    const isSideways = Math.abs(right) > Math.max(12, 2 * Math.abs(down));
    drag.hasMoved ||= event.pointerType === "touch" ? isSideways : Math.hypot(right, down) > 5;
    if (drag.hasMoved) pan(-right, down, drag.camera);
  };
  surface.onpointerup = (event) => {
    if (drag && !drag.hasMoved && event.pointerType !== "touch") handlers.choose(pointedAt(event));
    drag = undefined;
  };
  surface.onpointercancel = () => {
    drag = undefined;
  };
  surface.onpointerleave = ({ pointerType }) => pointerType === "touch" || map.hover(-1);
  surface.onblur = () => map.hover(-1);
  surface.addEventListener(
    "wheel",
    (event) => {
      // The wheel alone scrolls the page. A pinch on a trackpad arrives with Ctrl.
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const turn = clamp(event.deltaY * (event.deltaMode ? 30 : 1), -150, 150);
      zoomBy(Math.exp(-turn / 300), position(event));
    },
    { passive: false },
  );

  /** @param {number} at */
  const reach = (at) => {
    const [x, y] = map.targets()[at];
    if (!pixelInView(at)) map.look({ ...map.camera, x, y });
    map.hover(at);
  };
  const firstInView = () =>
    map.scene.chosen[0] ??
    Math.max(
      0,
      map.targets().findIndex((_, at) => pixelInView(at)),
    );
  surface.onfocus = () => {
    if (map.view && !drag && surface.matches(":focus-visible")) reach(firstInView());
  };
  surface.onkeydown = (event) => {
    const [arrow, action] = [TRUST_ARROWS[event.key], actions.get(event.key)];
    if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || action)) return;
    event.preventDefault();
    if (!arrow) action?.();
    else if (event.shiftKey) pan(60 * arrow[0], 60 * arrow[1]);
    else reach(map.hovered < 0 ? firstInView() : pointTowards(map.targets(), map.hovered, arrow));
  };
}
