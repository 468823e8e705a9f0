// The sentences of the flows page: the selected uses by cluster, and the details of a clicked use.

import { byId, element } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { appendInPages } from "../../shared/selection.js";
import { instanceItem } from "../../shared/sentences.js";
import { usualBars } from "../../views/matrix/data.js";
import { letteredNames } from "./names.js";
import { groupBy, treeNeighbours } from "./shapes.js";

/** @import { Word } from "../../shared/types.d.ts" */
/** @import { FlowScene } from "./scene.js" */
/** @import { Clusters } from "./types.d.ts" */

/**
 * Makes the pop-up's content for one use: its sentence and its labels.
 * @param {Word} word
 * @param {number} use
 */
export function sentenceReadout(word, use) {
  const item = instanceItem(word, use, usualBars(word).reverse(), 130);
  return element("ul", { className: "sentences alone" }, item);
}

/**
 * Lists the selected sentences under the same clusters and letters that the picture shows.
 * @param {FlowScene} scene
 * @param {number} row Which of the projections the selection was made in.
 */
export function drawReading(scene, row) {
  const { study, rows, options, selected } = scene;
  const column = study.layers.findIndex(({ layer }) => `${layer}` === options.layer);
  const clusters = scene.namedClusters(rows[row] ? row : 0, column);
  const groups = [...groupBy(selected, (at) => clusters.labels[at])].sort(
    (a, b) => b[1].length - a[1].length,
  );
  const tags = usualBars(study.word).reverse();
  byId("reading-count").textContent = selected.size
    ? `${counted(selected.size, "use")} selected`
    : "No sentence matches";
  const blocks = groups.map(([cluster, members]) => {
    const [name, details] = clusterHeading(clusters, cluster, members.length);
    const list = element("ul", { className: "sentences", tabIndex: 0, ariaLabel: name });
    const firstPage = Math.ceil(40 / groups.length) + 4;
    appendInPages(list, members, (at) => instanceItem(study.word, at, tags), 0, firstPage);
    return element("div", {}, element("h3", {}, `${name} `, element("small", {}, details)), list);
  });
  byId("reading-groups").replaceChildren(...blocks);
}

/**
 * Returns a cluster's name, and a remark on how much of the cluster is selected.
 * @param {Clusters} clusters
 * @param {number} cluster
 * @param {number} selected
 */
function clusterHeading(clusters, cluster, selected) {
  if (clusters.names.length === 1) return ["No separate clusters in this layer", ""];
  const size = clusters.labels.filter((label) => label === cluster).length;
  const share = `${selected.toLocaleString("en")} of its ${counted(size, "use")}`;
  const name = clusters.names[cluster];
  if (!name) return ["A cluster with no name", `(${share})`];
  const letter = letteredNames(clusters).find((named) => named.cluster === cluster)?.letter;
  return [
    `${letter ? `Cluster ${letter}` : "A smaller cluster"}, ${name.source}: ${name.text}`,
    `(${share}; certainty ${name.certainty.toFixed(2)})`,
  ];
}

/**
 * Shows the clicked use's sentence, and counts in each layer the uses that are drawn wrongly
 * relative to it.
 * @param {FlowScene} scene
 */
export function drawExplanation({ study, rows, chosen }) {
  const { word, layers } = study;
  byId("point-sentence").replaceChildren(instanceItem(word, chosen, usualBars(word).reverse()));
  /** @type {(name: string, cells: (string | number)[], kind?: "th" | "td") => HTMLElement} */
  const line = (name, cells, kind = "td") =>
    element(
      "tr",
      {},
      element("th", {}, name),
      ...cells.map((cell) => element(kind, { className: "number" }, `${cell}`)),
    );
  const bodies = rows.map((method) => {
    const walks = layers.map((full, at) =>
      treeNeighbours(chosen, method.layers[at].tree, full.cut),
    );
    const rate = (/** @type {string} */ key) =>
      method.layers.map(({ quality }) => quality[key][chosen].toFixed(2));
    const outside = walks.map(
      ({ found, missing }) => word.ids.length - 1 - found.length - missing.length,
    );
    return element(
      "tbody",
      {},
      line(
        `${method.title}, layer`,
        layers.map(({ layer }) => layer),
        "th",
      ),
      line(
        "Drawn near it, and in its cluster",
        walks.map(({ found }) => found.length),
      ),
      line(
        "✕ Drawn near it, but in another cluster",
        walks.map(({ wrong }) => wrong.length),
      ),
      line(
        "◇ In its cluster, but drawn far away",
        walks.map(({ missing }) => missing.length),
      ),
      line("All uses in other clusters", outside),
      line("False positive rate (✕ as a share of the other clusters)", rate("fpr")),
      line("False negative rate (◇ as a share of its cluster)", rate("fnr")),
    );
  });
  byId("point-table").replaceChildren(...bodies);
}
