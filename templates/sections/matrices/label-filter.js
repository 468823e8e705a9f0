// A matrix cut down to the uses of a few labels of one tag.

/** @import { Tag } from "../../shared/types.d.ts" */
/** @import { Layer } from "../../views/matrix/types.d.ts" */

export class LabelFilter {
  /**
   * @param {Tag} tag
   * @param {number[]} chosen Positions among its labels.
   * @param {string} grey The colour that its rarer labels share.
   */
  constructor(tag, chosen, grey) {
    this.tag = tag;
    this.chosen = chosen;
    /** @type {Map<Layer, Layer>} */
    this.layers = new Map();
    const spare = tag.labels.filter(({ colour }, at) => colour !== grey && !chosen.includes(at));
    /** @type {Tag} The tag, with the hidden labels' colours lent to chosen ones that are grey. */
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

  /** Returns a layer with only the chosen uses, in the order that they have among all. */
  of(/** @type {Layer} */ layer) {
    const rows = [...layer.order.keys()].filter(
      (row) => this.recoloured.values[layer.order[row]].length,
    );
    const part = this.layers.get(layer) ?? {
      ...layer,
      rows,
      order: rows.map((row) => layer.order[row]),
      optimal: false,
      badge: `${rows.length} of ${layer.order.length} uses`,
    };
    this.layers.set(layer, part);
    return part;
  }
}
