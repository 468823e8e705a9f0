// The shapes of the data that sections/map/pages.py writes for the map page.

import type { Point } from "../../shared/types.d.ts";
import type { PackedDistances } from "../../views/matrix/types.d.ts";

/** One class or cluster, with the positions of its words. */
export type MapGroup = { name: string; colour: string; members: number[] };
/** The gold classes, or one clustering. */
export type MapGrouping = { key: string; title: string; groups: MapGroup[] };
/** One t-SNE layout. `distortion` is each word's share of false neighbours on the map. */
export type MapRun = { run: number; points: Point[]; distortion: number[] };
/** The words of one map, with all that is known of them. */
export type MapSet = {
  title: string;
  words: string[];
  /** Each word that fits another gold class better than its own, with that class. */
  misfits: [string, string][];
  runs: MapRun[];
  neighbours: number;
  groupings: MapGrouping[];
  distances: PackedDistances;
  /** The file of its `MapWeights`. A dense space has none. */
  features: string | null;
};
/**
 * The words' feature weights, as compressed sparse rows. If `cutTo` is set, each row keeps only
 * that many of its largest weights, but `lengths` are still those of the whole vectors.
 */
export type MapWeights = {
  names: string[];
  starts: number[];
  columns: number[];
  weights: number[];
  lengths: number[];
  cutTo: number | null;
};
export type MapFeature = {
  name: string;
  /** How many of the selected words have it, and how many of the others. */
  inside: number;
  outside: number;
  /** The selected words' weights, and their sum. */
  weights: number[];
  score: number;
  /** The sum of those weights after each word's vector is scaled to length 1. */
  sum: number;
  /** What the feature adds to the mean cosine of pairs of selected words. */
  part: number;
  /** Its mean weight in the selected words' unit vectors, minus its mean in the other words'. */
  lead: number;
};
