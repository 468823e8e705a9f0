// What a page gives to the trust view of map.js, and what the view reports back.

import type { Legend, Point } from "../../shared/types.d.ts";
import type { Distances } from "../matrix/data.js";

/** What is in the middle of a map, and how much larger it is than when everything fits. */
export type TrustCamera = { x: number; y: number; zoom: number };
export type TrustScene = {
  /** The title, notes and legends of a downloaded picture. */
  title: string;
  notes: string[];
  legends: Legend[];
  /** The first columns of a downloaded table, each with a value for every point. */
  columns: { heading: string; values: (string | number)[] }[];
  /** With y upwards. A new array is a new map, to which nothing is animated. */
  points: Point[];
  distances: Distances;
  /** Earlier points get their labels first. */
  names: string[];
  isLabelled: boolean;
  colours: string[];
  /** If any points are highlighted, the others are pale. */
  highlighted: Set<number>;
  /** These points are drawn larger, and labelled first. */
  prominent: Set<number>;
  /** The first chosen point is "pinned": all distances are shown from it. */
  chosen: number[];
  /** Whether the points move to their true distances. */
  trust: boolean;
  /** The camera as `TrustMap` wrote it for `look`, or "fit", or "" for the whole map. */
  camera: string;
};
export type TrustHandlers = {
  /** Returns the content of the pop-up for a point. */
  describe(at: number): (Node | string)[];
  /** Is called when a point is clicked, or with -1 to clear the choice. */
  choose(at: number): void;
  look(camera: string): void;
};
/** What input.js and downloads.js need of a `TrustMap`. */
export type TrustSurface = {
  element: HTMLElement;
  handlers: TrustHandlers;
  scene: TrustScene;
  camera: TrustCamera;
  room: Point;
  scale: number;
  hovered: number;
  isPinned: boolean;
  view: unknown;
  targets(): Point[];
  pixels(points: Point[]): Point[];
  hover(at: number, tap?: PointerEvent): void;
  look(camera: TrustCamera): void;
};
