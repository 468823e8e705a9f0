// The title, notes and table that go with a downloaded trust view.

/** @import { ChartKey, Table } from "../../shared/types.d.ts" */
/** @import { TrustSurface } from "./types.d.ts" */

/**
 * Returns what a downloaded picture says about itself.
 * @param {TrustSurface} map
 * @returns {ChartKey}
 */
export function trustKey({ scene, isPinned }) {
  const { title, notes, legends, names, chosen, isLabelled } = scene;
  if (!isPinned) return { title, notes, legends };
  const pinned = isLabelled ? `“${names[chosen[0]]}”` : "the ringed dot";
  const moved = `The dots have moved to their cosine distance from ${pinned}, which the circles measure. Pale grey dots show where they were.`;
  return {
    title: `${title}, with true distances from ${pinned}`,
    notes: [...notes, moved],
    legends,
  };
}

/**
 * Returns a table of the points that are in view, with their true distances if one is pinned.
 * @param {TrustSurface} map
 * @returns {Table}
 */
export function trustTable(map) {
  const { columns, points, distances, chosen } = map.scene;
  const shown = map.targets();
  const rows = map.pixels(shown).flatMap((pixel, at) => {
    if (pixel.some((part, axis) => part < 0 || part > map.room[axis])) return [];
    const moved = map.isPinned ? [...shown[at], distances.at({ row: chosen[0], column: at })] : [];
    const rounded = moved.map((value) => +value.toFixed(4));
    return [[...columns.map(({ values }) => values[at]), ...points[at], ...rounded]];
  });
  const moved = map.isPinned ? ["moved_x", "moved_y", "cosine_distance_from_chosen"] : [];
  return [[...columns.map(({ heading }) => heading), "x", "y", ...moved], ...rows];
}
