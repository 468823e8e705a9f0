// Cuts a matrix down to the uses that have one of a few labels, which the reader has ticked.

import { wholeName } from "../../shared/sentences.js";

/** @import { Tag } from "../../shared/types.d.ts" */
/** @import { Layer } from "../../views/matrix/types.d.ts" */

export class LabelFilter {
  /**
   * @param {Tag} tag
   * @param {number[]} chosen The ticked labels, as positions in the tag's labels.
   * @param {string} grey The colour that the tag's rarer labels share.
   */
  constructor(tag, chosen, grey) {
    this.tag = tag;
    this.chosen = chosen;
    /** @type {Map<Layer, Layer>} */
    this.layers = new Map();
    const spare = tag.labels.filter(({ colour }, at) => colour !== grey && !chosen.includes(at));
    /** @type {Tag} The tag, in which ticked labels that are grey take hidden labels' colours. */
    this.recoloured = {
      ...tag,
      labels: tag.labels.map((label, at) =>
        label.colour === grey && chosen.includes(at)
          ? { ...label, colour: spare.shift()?.colour ?? grey }
          : label,
      ),
      values: tag.values.map((given) => given.filter((at) => chosen.includes(at))),
    };
  }

  /** A sentence that names the ticked labels, for a downloaded picture. */
  get description() {
    const names = this.chosen.map((at) => `“${wholeName(this.tag.labels[at])}”`);
    return `Only the uses whose ${this.tag.title} is ${names.join(" or ")} are shown.`;
  }

  /** Returns a layer with only the chosen uses, in the order that they have among all. */
  of(/** @type {Layer} */ layer) {
    const rows = [...layer.order.keys()].filter(
      (row) => this.recoloured.values[layer.order[row]].length,
    );
    const part = this.layers.get(layer) ?? {
      ...layer,
      rows,
      order: rows.map((row) => layer.order[row]),
      badge: `${rows.length} of ${layer.order.length} uses`,
    };
    this.layers.set(layer, part);
    return part;
  }
}
