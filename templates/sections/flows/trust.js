// The enlarged picture of one layer on the flows page, in which the dots move to their true
// distances from a chosen use. Its keys in the URL fragment are trust (the layer) and view.

import { loadData } from "../../shared/data.js";
import { byId } from "../../shared/elements.js";
import { Distances } from "../../views/matrix/data.js";
import { TrustMap } from "../../views/trust/map.js";
import { colourLegend } from "./legend.js";
import { sentenceReadout } from "./reading.js";

/** @import { ViewState } from "../../shared/page.js" */
/** @import { Point } from "../../shared/types.d.ts" */
/** @import { FlowScene } from "./scene.js" */
/** @import { Projection } from "./types.d.ts" */

export class FlowTrust {
  /**
   * @param {any} study
   * @param {ViewState} state
   */
  constructor(study, state) {
    this.study = study;
    this.state = state;
    /** @type {TrustMap | undefined} */
    this.map = undefined;
    /** @type {WeakMap<Projection, Point[]>} The map knows a new layer by a new array. */
    this.points = new WeakMap();
    for (const id of ["trust", "method"]) {
      byId(id).addEventListener("input", () => state.set({ view: "" }));
    }
  }

  /** Shows the trust view of the chosen layer, or hides it. */
  async draw(/** @type {FlowScene} */ scene) {
    const { study, state } = this;
    const column = scene.study.layers.findIndex(({ layer }) => `${layer}` === scene.options.trust);
    byId("trust-view").hidden = column < 0;
    if (column < 0) return;
    const [full, method] = [scene.study.layers[column], scene.rows[0]];
    const projection = method.layers[column];
    const [spec, packed] = await Promise.all([study.trustSpec, full.distances].map(loadData));
    this.map ??= new TrustMap(byId("trust-view"), spec, {
      describe: (at) => this.describe(at),
      choose: (at) => {
        const id = study.word.ids[at] ?? "";
        state.set({ point: id === state.get("point") ? "" : id });
      },
      look: (view) => state.set({ view }),
    });
    const points =
      this.points.get(projection) ??
      projection.x.map((x, at) => /** @type {Point} */ ([x, projection.y[at]]));
    this.points.set(projection, points);
    await this.map.show({
      title: `The uses of “${study.word.name}” in layer ${full.layer} of ${study.model}, projected by ${method.title}`,
      notes: [
        `Each dot is one use.${study.standardised ? " The vectors are standardised." : ""}`,
        scene.measure?.meaning ?? "",
        scene.selected.size ? "The uses that are not selected are pale." : "",
      ],
      columns: [
        { heading: "id", values: study.word.ids },
        { heading: "cluster_supported", values: full.clusters.labels },
        ...(scene.measure
          ? [{ heading: scene.measure.key, values: projection.quality[scene.measure.key] }]
          : []),
        ...scene.describingColumns(),
      ],
      points,
      distances: new Distances(packed),
      names: study.word.ids,
      isLabelled: false,
      legends: [colourLegend(scene)],
      colours: scene.colours(projection, full),
      highlighted: scene.selected,
      prominent: new Set(),
      chosen: scene.chosen < 0 ? [] : [scene.chosen],
      trust: true,
      camera: state.get("view"),
    });
  }

  /** Returns the readout for a use. */
  describe(/** @type {number} */ at) {
    const [row = at] = this.map?.scene.chosen ?? [];
    const distance = this.map?.scene.distances.at({ row, column: at }) ?? 0;
    return [
      sentenceReadout(this.study.word, at),
      row === at ? "" : `Cosine distance from the chosen use: ${distance.toFixed(3)}`,
    ];
  }
}
