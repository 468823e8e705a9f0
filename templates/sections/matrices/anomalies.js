// Lists a layer's anomalies: uses of one label that lie among uses of another label.

import { button, byId, element } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { labelChip } from "../../shared/sentences.js";

/** @import { Word } from "../../shared/types.d.ts" */
/** @import { Anomaly } from "./types.d.ts" */

/**
 * Lists the anomalies, or hides the list if there are none.
 * @param {Anomaly[]} anomalies
 * @param {Word} word
 * @param {(anomaly: Anomaly) => void} open
 */
export function listAnomalies(anomalies, word, open) {
  const items = anomalies.map((anomaly) => {
    const { labels } = word.tags[anomaly.tag];
    return element(
      "li",
      {},
      button(anomaly.letter, () => open(anomaly), `Read the uses marked ${anomaly.letter}`),
      element(
        "span",
        {},
        `${counted(anomaly.members.length, "use")} labelled `,
        labelChip(labels[anomaly.label]),
        anomaly.members.length > 1 ? " lie among " : " lies among ",
        labelChip(labels[anomaly.surroundings]),
      ),
    );
  });
  byId("anomalies").hidden = !items.length;
  byId("anomaly-list").replaceChildren(...items);
}
