// The distance matrix beside the open card. It shows the uses of the card's word or, in an audit
// across words, a sample of the card's current and suggested labels.

import { byId } from "../../shared/elements.js";
import { labelChip } from "../../shared/sentences.js";
import { fitZoom, markersFor, usualBars } from "../../views/matrix/data.js";
import { MatrixView } from "../../views/matrix/view.js";

/** @import { MatrixHandlers, MatrixScene, Zoom } from "../../views/matrix/types.d.ts" */
/** @import { Item, Pair, UseList } from "./types.d.ts" */

/** @typedef {Omit<MatrixScene, "zoom"> & {members?: number[]}} Scene */

/** Draws the matrix for whichever card is open, and reports what is selected in it. */
export class MatrixPane {
  /**
   * @param {object} spec
   * @param {Omit<MatrixHandlers, "zoom"> & {redraw(): void}} handlers
   */
  constructor(spec, { redraw, select, ...others }) {
    /** @type {Partial<Zoom>} */
    this.zoom = {};
    /** @type {number[] | undefined} The matrix's uses, if it shows a sample of two labels. */
    this.sample = undefined;
    /** @type {UseList | undefined} */
    this.useList = undefined;
    this.view = new MatrixView(spec, {
      zoom: (zoom) => {
        this.zoom = zoom;
        redraw();
      },
      select: (rows) => select([...new Set(rows)].map((at) => this.sample?.[at] ?? at)),
      ...others,
    });
    byId("panes").append(this.view.figure);
    byId("evidence").ontoggle = redraw;
  }

  /**
   * @param {Item | undefined} current The open card.
   * @param {Item[]} items All cards, some of which are marked beside the matrix.
   * @param {boolean} concealed Whether to hide the matrix, since it hints at the suggestion.
   */
  async draw(current, items, concealed) {
    const scene = current && sceneOf(current, items, this.sample);
    if (current?.useList !== this.useList || scene?.members !== this.sample) this.zoom = {};
    [this.useList, this.sample] = [current?.useList, scene?.members];
    byId("evidence").hidden = !scene;
    byId("panes").hidden = byId("matrix-note").hidden = concealed || !scene;
    byId("matrix-hidden").hidden = !concealed || !scene;
    byId("pair-key").hidden = concealed || !scene?.members;
    if (concealed || !scene || !byId("evidence").hasAttribute("open") || byId("work").hidden)
      return;
    byId("pair-key").replaceChildren(...scene.bars[0].labels.slice(0, 2).map(labelChip));
    await this.view.show({ ...scene, zoom: fitZoom(this.zoom, scene.word.ids.length) });
  }
}

/**
 * Returns what to draw for a card, if anything. The scene of a sample lists its uses in `members`.
 * @param {Item} current
 * @param {Item[]} items
 * @param {number[]} [shown] The members of the sample that is shown now, which stays if it can.
 * @returns {Scene | undefined}
 */
function sceneOf(current, items, shown) {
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
    title: `A sample of the uses labelled ${name}`,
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
