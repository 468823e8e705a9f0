// Places the labels of a scatter plot so that they do not overlap. `label_offsets` in
// neighbors/charts/axes.py does the same for the pictures that need no script.

const MOST_ALL_LABELLED = 40;
const LINE = 13;

/**
 * Returns the offset of each label's centre from its dot, or null if there is no room beside the
 * dot. In a plot of few words, labels move as far as they must, so that every word gets one.
 * @param {{word: string, left: number, top: number}[]} dots In pixels.
 * @param {number} width
 * @param {number} height
 * @returns {(number[] | null)[]}
 */
export function labelOffsets(dots, width, height) {
  const areFew = dots.length <= MOST_ALL_LABELLED;
  // A box that is taken has its centre, half its width and half its height.
  const boxes = dots.map(({ left, top }) => [left, top, 4, 4]);
  const [centreX, centreY] = [0, 1].map(
    (side) => boxes.reduce((sum, box) => sum + box[side], 0) / dots.length,
  );
  const outward = dots.map(({ left, top }) => Math.hypot(left - centreX, top - centreY));
  /** @type {(number[] | null)[]} */
  const offsets = dots.map(() => (areFew ? [0, -11] : null));
  for (const at of [...dots.keys()].sort((a, b) => outward[b] - outward[a])) {
    const { word, left, top } = dots[at];
    const half = Math.min(3.25 * [...word].length, 80) + 2;
    const inward = Math.min(Math.max(left, half), width - half) - left;
    const tries = [
      [inward, -11],
      [inward, 11],
      [half + 5, 0],
      [-half - 5, 0],
    ];
    for (let step = 2; areFew && step < Math.floor(height / LINE); step++)
      for (const dy of [-LINE * step, LINE * step])
        tries.push(...[0, 2, -2, 4, -4].map((side) => [inward + side * half, dy]));
    const free = tries.find(([dx, dy]) => {
      const [x, y] = [left + dx, top + dy];
      const isInside = x > half - 1 && x < width - half + 1 && y >= 6 && y <= height - 6;
      const overlaps = (/** @type {number[]} */ box) =>
        Math.abs(box[0] - x) < box[2] + half && Math.abs(box[1] - y) < box[3] + 6;
      return isInside && !boxes.some(overlaps);
    });
    if (!free) continue;
    offsets[at] = free;
    boxes.push([left + free[0], top + free[1], half, 6]);
  }
  return offsets;
}
