// The matrix beside a card: of its word, or of a sample of the two labels that it confuses.

import { markersFor, usualBars } from "../../views/matrix/data.js";

/** @import { MatrixScene } from "../../views/matrix/types.d.ts" */
/** @import { Item, Pair } from "./types.d.ts" */

/** @typedef {Omit<MatrixScene, "zoom"> & {members?: number[]}} Scene */

/**
 * Returns what to draw for a finding, if anything. A sample has its instances in `members`.
 * @param {Item} current
 * @param {Item[]} items
 * @param {number[]} [shown] The members of the sample that is shown now, which stays if it can.
 * @returns {Scene | undefined}
 */
export function sceneOf(current, items, shown) {
  const { matrix, pairs = [], sampled: word = current.useList.word } = current.useList;
  const holding = pairs.filter(({ members }) => members.includes(current.members[0]));
  const pair = pairs[current.pair ?? -1] ?? holding.find(({ members }) => members === shown);
  if (pair) return pairScene(pair, current, items);
  if (!matrix || current.members[0] >= word.ids.length) return undefined;
  return {
    title: `${matrix.model}, layer ${matrix.layer.layer}`,
    word,
    layer: matrix.layer,
    limit: matrix.layer.top,
    bars: [...new Set([...usualBars(word), word.tags[0]])],
    selected: new Set(current.members),
    markers: items
      .filter((item) => item.useList === current.useList && item.letter)
      .flatMap((item) => markersFor(matrix.layer.order, item.members, item.letter, item.key)),
  };
}

/**
 * Returns the scene of a pair's sample.
 * @param {Pair} pair
 * @param {Item} current
 * @param {Item[]} items
 * @returns {Scene}
 */
function pairScene(pair, current, items) {
  const { word, pairs = [] } = current.useList;
  const { labels, members, layer } = pair;
  const [whole] = word.tags;
  /** @param {number[]} instances */
  const within = (instances) => instances.map((at) => members.indexOf(at)).filter((at) => at >= 0);
  const values = members.map((instance) => {
    const given = whole.values[instance].map((at) => whole.labels[at].label);
    return [...labels.keys()].filter((at) => given.includes(labels[at].label));
  });
  const tag = { ...whole, labels, values };
  const name = labels.map((label) => label.name).join(" and ");
  const [ids, sentences] = [
    members.map((at) => word.ids[at]),
    members.map((at) => word.sentences[at]),
  ];
  return {
    title: `A sample of ${name}`,
    word: { name, ids, sentences, tags: [tag] },
    layer,
    limit: layer.top,
    bars: [tag],
    selected: new Set(within(current.members)),
    markers: items
      .filter((item) => pairs[item.pair ?? -1] === pair)
      .flatMap((item) => markersFor(layer.order, within(item.members), item.letter, item.key)),
    members,
  };
}
