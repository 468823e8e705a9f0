// A zoomable scatter plot whose dots move to their true distances from the dot that a reader points
// at. The map page and the flows page both use it. It fills `trust_spec` of views/trust.py.

import { embedChart } from "../../shared/charts.js";
import { element } from "../../shared/elements.js";
import { clamp } from "../../shared/numbers.js";
import { showFailure } from "../../shared/page.js";
import { hideReadout, showReadout } from "../../shared/readout.js";
import { trustKey, trustTable } from "./downloads.js";
import {
  distancesFrom,
  frameAround,
  othersByValue,
  roundDistances,
  TRUST_NEIGHBOURS,
  TRUST_ZOOM,
  trustedPoints,
} from "./geometry.js";
import { listenToTrustMap } from "./input.js";
import { MapLabels } from "./labels.js";

/** @import { Point } from "../../shared/types.d.ts" */
/** @import { TrustCamera, TrustHandlers, TrustScene } from "./types.d.ts" */

const TRUST_MOVE_MS = 450;
const READOUT_ROOM = 420;

export class TrustMap {
  /**
   * @param {HTMLElement} container The `trust_map` of parts.html.
   * @param {any} spec
   * @param {TrustHandlers} handlers
   */
  constructor(container, spec, handlers) {
    this.spec = spec;
    this.handlers = handlers;
    const part = (/** @type {string} */ selector) =>
      /** @type {HTMLElement} */ (container.querySelector(selector));
    this.element = part(".trust-map");
    this.chart = part(".trust-chart");
    // Vega replaces the role and label of what it draws in.
    this.holder = this.chart.appendChild(element("div", { ariaHidden: "true" }));
    this.hasReadout = false;
    this.labels = new MapLabels(spec.config.font);
    this.scene = /** @type {TrustScene} */ ({});
    /** @type {Promise<any> | undefined} */
    this.view = undefined;
    /** @type {Point} */
    this.room = [0, 0];
    this.whole = { x: 0, y: 0, scale: 1 };
    /** @type {TrustCamera} */
    this.camera = { x: 0, y: 0, zoom: 1 };
    this.hovered = this.focus = -1;
    /** @type {{from: Point[], to: Point[], start: number}} */
    this.move = { from: [], to: [], start: -Infinity };
    /** @type {Map<number, Point> | undefined} Labels' offsets, until something changes. */
    this.placed = undefined;
    /** @type {object[] | undefined} The grey dots, which stay the same from word to word. */
    this.ghosts = undefined;
    /** @type {Promise<void> | undefined} */
    this.painting = undefined;
    listenToTrustMap(this, container);
  }

  /** Draws a scene, and resolves after its first frame. */
  async show(/** @type {TrustScene} */ scene) {
    const isNew = scene.points !== this.scene.points;
    if (isNew) this.hovered = -1;
    if (isNew && this.hasReadout) hideReadout();
    this.scene = scene;
    this.chart.ariaLabel = trustKey(this).title;
    this.room = [this.element.clientWidth, this.element.clientHeight];
    this.whole = frameAround(scene.points, this.room);
    this.aim(isNew);
    this.ghosts = undefined;
    this.camera = this.readCamera(scene.camera);
    this.element.classList.toggle("zoomed", this.camera.zoom > 1);
    const [width, height] = this.room;
    this.view ??= embedChart(this.holder, { ...this.spec, width, height }, "canvas", {
      key: () => trustKey(this),
      table: () => trustTable(this),
    });
    await this.paint();
  }

  get isPinned() {
    return this.scene.trust && this.scene.chosen.length > 0;
  }

  /**
   * Returns the camera that the fragment describes.
   * @param {string} written What `look` wrote, or "fit" for the moved points, or "" for all.
   * @returns {TrustCamera}
   */
  readCamera(written) {
    if (written === "fit" && this.isPinned) {
      const { x, y, scale } = frameAround(this.move.to, this.room);
      return { x, y, zoom: scale / this.whole.scale };
    }
    // With nothing pinned, "fit" is dropped, or the next click would zoom in by surprise.
    if (written === "fit") this.handlers.look("");
    const [x, y, zoom] = written.split("_").map(Number);
    if (![x, y, zoom].every(Number.isFinite)) return { ...this.whole, zoom: 1 };
    return { x, y, zoom: clamp(zoom, TRUST_ZOOM.least, TRUST_ZOOM.most) };
  }

  /**
   * Puts a point in focus, and describes it in the pop-up.
   * @param {number} at Or -1.
   * @param {PointerEvent} [tap] If a finger chose the point, the pop-up stands beside the finger.
   */
  hover(at, tap) {
    if ((at === this.hovered && !tap) || !this.view) return;
    if (this.hasReadout) hideReadout();
    this.hovered = at;
    this.aim(false);
    this.paint().catch(showFailure);
    if (at < 0) return;
    showReadout(tap ?? this.farCorner(at), this.handlers.describe(at), () => {
      this.hasReadout = false;
      // A finger does not move away as a mouse does, so its focus ends with the pop-up.
      if (tap) this.hover(-1);
    });
    this.hasReadout = true;
  }

  /** Returns a top corner of the map, where the pop-up will not hide a point's neighbours. */
  farCorner(/** @type {number} */ at) {
    const { left, right, top } = this.element.getBoundingClientRect();
    const [[x]] = this.pixels([this.targets()[at]]);
    return new DOMRect(x < this.room[0] / 2 ? right - READOUT_ROOM : left, Math.max(top, 0));
  }

  /**
   * Starts moving the points to their true distances from the point in focus, or back.
   * @param {boolean} atOnce
   */
  aim(atOnce) {
    const { points, distances, chosen, trust } = this.scene;
    const focus = trust ? (chosen[0] ?? this.hovered) : -1;
    if (atOnce || focus !== this.focus) {
      const to =
        focus < 0
          ? points
          : trustedPoints(points, focus, distancesFrom(distances, focus, points.length));
      const isStill = atOnce || matchMedia("(prefers-reduced-motion: reduce)").matches;
      this.move = { from: this.positions(), to, start: isStill ? -Infinity : performance.now() };
      this.focus = focus;
    }
    this.placed = undefined;
  }

  /**
   * Returns where the points are now, on their way.
   * @returns {Point[]}
   */
  positions() {
    const { from, to, start } = this.move;
    const time = (performance.now() - start) / TRUST_MOVE_MS;
    if (time >= 1) return to;
    const left = (1 - time) ** 3;
    return to.map(([x, y], at) => [x + (from[at][0] - x) * left, y + (from[at][1] - y) * left]);
  }

  /**
   * Returns the points that can be pointed at. Unless pinned, moved ones would flee the pointer.
   */
  targets() {
    return this.isPinned ? this.move.to : this.scene.points;
  }

  get scale() {
    return this.whole.scale * this.camera.zoom;
  }

  /**
   * Converts points to pixels.
   * @type {(points: Point[]) => Point[]}
   */
  pixels(points) {
    const { camera, scale, room } = this;
    return points.map(([x, y]) => [
      room[0] / 2 + (x - camera.x) * scale,
      room[1] / 2 - (y - camera.y) * scale,
    ]);
  }

  /**
   * Moves the camera, and reports it to the page.
   * @param {TrustCamera} camera
   */
  look({ x, y, zoom }) {
    this.camera = { x, y, zoom: clamp(zoom, TRUST_ZOOM.least, TRUST_ZOOM.most) };
    this.handlers.look([x, y, this.camera.zoom].map((part) => +part.toPrecision(7)).join("_"));
  }

  /** Draws the next frame, and resolves after it. More follow until the points have arrived. */
  paint() {
    this.element.ariaBusy = "true";
    this.painting ??= new Promise(requestAnimationFrame).then(async () => {
      const view = await this.view;
      const positions = this.positions();
      const hasArrived = positions === this.move.to;
      this.painting = undefined;
      for (const [name, rows] of Object.entries(this.datasets(positions))) view.data(name, rows);
      await view.width(this.room[0]).height(this.room[1]).runAsync();
      if (!hasArrived) this.paint().catch(showFailure);
      else if (!this.painting) this.element.ariaBusy = "false";
    });
    return this.painting;
  }

  /** Returns the chart's datasets for one frame. */
  datasets(/** @type {Point[]} */ positions) {
    const { points, colours, names, highlighted, prominent, chosen } = this.scene;
    const pixels = this.pixels(positions);
    const size = clamp((24000 * Math.sqrt(this.camera.zoom)) / points.length, 12, 80);
    const marked = new Set([...chosen, this.hovered].filter((at) => at >= 0));
    const isPale = (/** @type {number} */ at) =>
      highlighted.size > 0 && !highlighted.has(at) && !marked.has(at);
    const offsets = this.placed ?? this.placeLabels(marked);
    this.placed = offsets;
    // In a crowd, size tells which dot a label belongs to.
    const least = (/** @type {number} */ at) =>
      highlighted.has(at)
        ? Math.max(1.5 * size, 70)
        : prominent.has(at)
          ? 70
          : offsets.has(at)
            ? 34
            : 0;
    const dots = pixels.map(([x, y], at) => ({
      at,
      x,
      y,
      colour: colours[at],
      size: Math.max(size, least(at)),
      opacity: isPale(at) ? 0.25 : 0.95,
    }));
    const sent = this.ghosts;
    if (positions === points) this.ghosts = [];
    else if (!sent?.length) {
      this.ghosts = this.pixels(points).map(([x, y]) => ({ x, y, size: size * 0.6 }));
    }
    return {
      ...(this.ghosts !== sent && { ghosts: this.ghosts }),
      ...this.ranges(),
      dots: dots.reverse().sort((a, b) => a.opacity - b.opacity || a.size - b.size),
      rings: [...marked].map((at) => ({ x: pixels[at][0], y: pixels[at][1], size: size + 110 })),
      labels: [...offsets].map(([at, [dx, dy]]) => ({
        x: pixels[at][0] + dx,
        y: pixels[at][1] + dy,
        text: names[at],
        colour: marked.has(at) ? "#b3261a" : isPale(at) ? "#6e7781" : "#1f2328",
      })),
    };
  }

  /** Returns the rings that measure true distances from a pinned word, and their numbers. */
  ranges() {
    const { distances, points } = this.scene;
    if (!this.isPinned || this.move.to === points) return { ranges: [], distances: [] };
    const truth = distancesFrom(distances, this.focus, points.length);
    const largest = Math.max(...truth);
    const ends = [this.move.to[this.focus], this.move.to[truth.indexOf(largest)]];
    const [[x, y], [farX, farY]] = this.pixels(ends);
    // The numbers stand on the way to the middle of the picture, where they are in view.
    const angle = Math.atan2(this.room[1] / 2 - y, this.room[0] / 2 - x);
    const rings = roundDistances(largest).map((distance) => ({
      text: `${distance}`,
      radius: (Math.hypot(farX - x, farY - y) * distance) / largest,
    }));
    return {
      ranges: rings.map(({ radius }) => ({ x, y, size: 4 * radius ** 2 })),
      distances: rings.map(({ radius, text }) => ({
        x: x + radius * Math.cos(angle),
        y: y + radius * Math.sin(angle),
        text,
      })),
    };
  }

  /** Places the labels for where the points arrive, so that they do not flicker on the way. */
  placeLabels(/** @type {Set<number>} */ marked) {
    const { names, isLabelled, highlighted, prominent, distances } = this.scene;
    if (!isLabelled) return new Map();
    const near =
      this.focus < 0
        ? []
        : othersByValue(distancesFrom(distances, this.focus, names.length), this.focus);
    const urgent = new Set([...marked, ...near.slice(0, TRUST_NEIGHBOURS), ...highlighted]);
    if (this.focus < 0) for (const at of prominent) urgent.add(at);
    const order = [...new Set([...urgent, ...near, ...names.keys()])];
    return this.labels.place(names, this.pixels(this.move.to), order, urgent, this.room);
  }
}
