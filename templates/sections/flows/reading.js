// The text below the flows: the selected sentences, and the chosen use's counts.

import { byId, element } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { appendInPages } from "../../shared/selection.js";
import { instanceItem } from "../../shared/sentences.js";
import { usualBars } from "../../views/matrix/data.js";
import { groupBy, treeNeighbours } from "./shapes.js";

/** @import { FlowScene } from "./scene.js" */

/**
 * Lists the selected sentences by cluster.
 * @param {FlowScene} scene
 * @param {number} row Whose clusters group the sentences.
 */
export function drawReading({ study, rows, options, selected }, row) {
  const { word } = study;
  const { title, layers } = rows[row] ?? rows[0];
  const { clusters } = layers[study.layers.findIndex(({ layer }) => `${layer}` === options.layer)];
  const groups = [...groupBy(selected, (at) => clusters.labels[at])].sort(
    (a, b) => b[1].length - a[1].length,
  );
  const tags = usualBars(word).reverse();
  byId("reading-count").textContent = selected.size
    ? `${counted(selected.size, "sentence")} selected`
    : "No sentence matches";
  const blocks = groups.map(([cluster, members]) => {
    const summary = clusters.names[cluster];
    const about = summary
      ? `${summary.source}: ${summary.text}, certainty ${summary.certainty.toFixed(2)}`
      : "";
    const name = `${title} cluster ${cluster + 1}`;
    const list = element("ul", { className: "sentences", tabIndex: 0, ariaLabel: name });
    appendInPages(
      list,
      members,
      (at) => instanceItem(word, at, tags),
      0,
      Math.ceil(40 / groups.length) + 4,
    );
    const heading = element("h3", {}, `${name} (${members.length}) `, element("small", {}, about));
    return element("div", {}, heading, list);
  });
  byId("reading-groups").replaceChildren(...blocks);
}

/**
 * Tabulates the chosen use's true, false and missing neighbours in each layer.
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
        "True",
        walks.map(({ found }) => found.length),
      ),
      line(
        "False",
        walks.map(({ wrong }) => wrong.length),
      ),
      line(
        "Missing",
        walks.map(({ missing }) => missing.length),
      ),
      line("Outside its cluster", outside),
      line("False positive rate = false ÷ outside", rate("fpr")),
      line("False negative rate = missing ÷ (true + missing)", rate("fnr")),
    );
  });
  byId("point-table").replaceChildren(...bodies);
}
