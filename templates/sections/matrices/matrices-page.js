// The page of one word's matrices in one model. The view is kept in these keys of the URL fragment:
//   layer     the layer on screen              compare       a second matrix, as STUDY_LAYER
//   range     the colour range                 bars          the tags drawn as bars, by position
//   only      a tag and the labels to show     select        see shared/selection.js
//   block     the cells dragged over           zoom, zoom2   each matrix's LEFT_TOP_SPAN

import { drawPlainCharts } from "../../shared/charts.js";
import { loadData } from "../../shared/data.js";
import { allOf, byId, element } from "../../shared/elements.js";
import { startPage, ViewState } from "../../shared/page.js";
import { bringIntoView } from "../../shared/results.js";
import { carrySelection, decodeSelection, encodeSelection } from "../../shared/selection.js";
import {
  fitZoom,
  markersFor,
  selectedRuns,
  usualBars,
  zoomAround,
} from "../../views/matrix/data.js";
import { MatrixView } from "../../views/matrix/view.js";
import { listAnomalies } from "./anomalies.js";
import { Headline } from "./headline.js";
import { LabelFilter } from "./label-filter.js";
import { connectLegend, drawLegend } from "./legend.js";
import { carryViewToModels } from "./model-links.js";
import { listSelection } from "./selection-list.js";
import { markThumbnails, recolourThumbnails } from "./thumbnails.js";

/** @import { Word } from "../../shared/types.d.ts" */
/** @import { Layer, Zoom } from "../../views/matrix/types.d.ts" */
/** @import { MatricesStudy, PageData, Pane } from "./types.d.ts" */

class MatricesPage {
  /**
   * @param {PageData} page
   * @param {Word} word
   * @param {MatricesStudy[]} studies Every model's study of this word.
   * @param {object} spec
   */
  constructor(page, word, studies, spec) {
    this.word = word;
    this.studies = studies;
    this.study = studies[page.own];
    this.paperRange = page.paperRange;
    this.grey = page.grey;
    this.anomalies = page.anomalies;
    /** @type {PageData["notes"]} The authors' notes, and then the anomalies. */
    this.notes = [...page.notes];
    for (const { layer, members, letter } of page.anomalies) {
      this.notes.push([layer, members, letter]);
    }
    /** @type {Map<string, LabelFilter>} By the fragment's value. */
    this.filters = new Map();
    this.state = new ViewState(() => this.draw());
    this.headline = new Headline(page.headlines, () => this.filterTo(""));
    this.zoomKeys = ["zoom", "zoom2"];
    this.views = this.zoomKeys.map(
      (key, pane) =>
        new MatrixView(spec, {
          zoom: (zoom) => this.state.set({ [key]: this.writeZoom(zoom) }),
          marker: (number) => this.openNote(Number(number)),
          select: (instances, block) => {
            const corners = block && [pane, block.left, block.right, block.top, block.bottom];
            this.state.set({ select: encodeSelection(instances), block: corners?.join("_") ?? "" });
          },
          finish: () => this.showSelection(),
        }),
    );
    this.listed = "";
    /** @type {Layer | undefined} */
    this.annotated = undefined;
    byId("panes").append(...this.views.map((view) => view.figure));
    this.connectControls();
  }

  connectControls() {
    const { state, study } = this;
    for (const { key, model, layers } of this.studies) {
      const options = layers.map(
        ({ layer }) => new Option(`${model}, layer ${layer}`, `${key}_${layer}`),
      );
      byId("compare").append(element("optgroup", { label: model }, ...options));
    }
    /** @param {string | number} layer */
    const showLayer = (layer) => state.set({ layer, zoom: "", block: "" });
    byId("layer").oninput = () => showLayer(study.layers[byId("layer").valueAsNumber].layer);
    byId("compare").onchange = () =>
      state.set({ compare: byId("compare").value, zoom2: "", block: "" });
    byId("range").onchange = () => state.set({ range: byId("range").value });
    byId("search").oninput = () =>
      this.select(byId("search").value && `text:${byId("search").value}`);
    byId("selection-clear").onclick = () => this.select("");
    byId("selection-zoom").onclick = () => this.zoomToSelection();
    byId("note-form").onfocus = () => byId("note-form").select();
    for (const link of allOf("#multiples a")) {
      link.onclick = (event) => {
        event.preventDefault();
        showLayer(link.dataset.layer ?? "");
        byId("controls").scrollIntoView({ block: "nearest" });
      };
    }
    for (const opener of allOf("#notes button")) {
      opener.onclick = () => this.openNote(Number(opener.parentElement?.dataset.note));
    }
    byId("only-clear").onclick = () => this.filterTo("");
    connectLegend({
      select: (label) => this.select(state.get("select") === label ? "" : label),
      filter: (only) => this.filterTo(only),
      drawBar: (position, isDrawn) => {
        const bars = this.bars().map((tag) => this.word.tags.indexOf(tag));
        const wanted = [...bars.filter((bar) => bar !== position), ...(isDrawn ? [position] : [])];
        state.set({ bars: wanted.join("_") || "none" });
      },
    });
  }

  /** Selects uses, given as shared/selection.js writes them, and shows their list. */
  select(/** @type {string} */ select) {
    this.state.set({ select, block: "" });
    this.showSelection();
  }

  async showSelection() {
    await this.state.drawing;
    bringIntoView(byId("selection"));
  }

  /** Shows only the labels that `only` names, or all of them for "". */
  filterTo(/** @type {string} */ only) {
    this.state.set({ only, zoom: "", zoom2: "", block: "" });
  }

  /** Returns the filter that shows only some labels, if the reader has ticked any. */
  only() {
    const [written, [at, ...labels]] = [this.state.get("only"), this.numbers("only")];
    const tag = this.word.tags[at];
    const chosen = labels.filter((label) => tag?.labels[label]);
    if (chosen.length && !this.filters.has(written)) {
      this.filters.set(written, new LabelFilter(tag, chosen, this.grey));
    }
    return this.filters.get(written);
  }

  /** Returns the bars as they are drawn. A filter may give rare labels colours of their own. */
  drawnBars() {
    const only = this.only();
    return this.bars().map((tag) => (tag === only?.tag ? only.recoloured : tag));
  }

  /** Shows a note's layer, and selects its members. */
  openNote(/** @type {number} */ number) {
    const [layer, members] = this.notes[number];
    if (layer !== null) this.state.set({ layer, zoom: "" });
    this.select(encodeSelection(members));
  }

  /** Returns the markers of the notes that apply to a layer. */
  brackets(/** @type {Layer} */ shown) {
    return this.notes.flatMap(([layer, members, letter], number) =>
      (layer ?? shown.layer) === shown.layer
        ? markersFor(shown.order, members, letter, `${number}`)
        : [],
    );
  }

  /** Returns the numbers that a key of the fragment holds. */
  numbers(/** @type {string} */ key) {
    return this.state.get(key).split("_").filter(Boolean).map(Number);
  }

  /**
   * Writes a zoom for the fragment, or "" for the whole matrix.
   * @param {Zoom} zoom
   */
  writeZoom({ left, top, span }) {
    const size = this.panes()[0].layer.order.length;
    return span < size ? [left, top, span].map((n) => +n.toFixed(2)).join("_") : "";
  }

  /** Returns the tags drawn as bars, innermost first. */
  bars() {
    const { tags } = this.word;
    if (this.state.get("bars"))
      return [...new Set(this.numbers("bars"))].flatMap((at) => tags[at] ?? []);
    return usualBars(this.word);
  }

  /** Returns the study and layer of each matrix: one, or two side by side. */
  panes() {
    /** @type {(study: MatricesStudy | undefined, number: string | number) => Layer | undefined} */
    const find = (study, number) => study?.layers.find(({ layer }) => `${layer}` === `${number}`);
    const chosen =
      find(this.study, this.state.get("layer")) ?? find(this.study, this.study.opening);
    const [key, number] = this.state.get("compare").split("_");
    const other = this.studies.find((study) => study.key === key);
    const layer = find(other, number);
    const first = { study: this.study, layer: /** @type {Layer} */ (chosen) };
    const panes = other && layer ? [first, { study: other, layer }] : [first];
    return panes.map((pane) => ({ ...pane, layer: this.only()?.of(pane.layer) ?? pane.layer }));
  }

  async draw() {
    const { state, word } = this;
    const panes = this.panes();
    const range = ["shared", "paper"].includes(state.get("range")) ? state.get("range") : "layer";
    const selected = decodeSelection(state.get("select"), word);
    const shared = Math.max(...panes.flatMap(({ study }) => study.layers.map(({ top }) => top)));
    const [brushed, left, right, top, bottom] = this.numbers("block");
    this.drawControls(panes, range);
    this.headline.show(panes, Boolean(this.only()));
    carrySelection(state.get("select"));
    carryViewToModels(this.studies, panes, state);
    const current = panes[0].layer.layer;
    const [limit, barCount] = [{ shared, paper: this.paperRange }[range], usualBars(word).length];
    markThumbnails(this.study, current, selected, barCount);
    this.drawAnomalies(panes[0].layer);
    this.drawList(panes[brushed]?.layer ?? panes[0].layer, selected);
    this.views[1].figure.hidden = panes.length < 2;
    for (const [pane, { study, layer }] of panes.entries()) {
      const zoom = this.numbers(this.zoomKeys[pane]);
      await this.views[pane].show({
        title: `${panes.length > 1 ? `${study.model}, layer` : "Layer"} ${layer.layer}`,
        notes: this.only() && [/** @type {LabelFilter} */ (this.only()).description],
        word,
        layer,
        limit: limit ?? layer.top,
        bars: this.drawnBars(),
        selected,
        zoom: fitZoom({ left: zoom[0], top: zoom[1], span: zoom[2] }, layer.order.length),
        markers: study === this.study ? this.brackets(layer) : [],
        block: brushed === pane ? { left, right, top, bottom } : undefined,
      });
    }
    await recolourThumbnails(this.study, limit, this.views[0].spec.usermeta.colours, barCount);
  }

  /**
   * Shows the fragment's values in the controls.
   * @param {Pane[]} panes
   * @param {string} range
   */
  drawControls(panes, range) {
    const [{ layer }] = panes;
    const select = this.state.get("select");
    byId("workbench").classList.toggle("comparing", panes.length > 1);
    byId("layer").valueAsNumber = this.study.layers.findIndex((each) => each.layer === layer.layer);
    byId("layer").ariaValueText = byId("layer-number").value = String(layer.layer);
    byId("compare").value = panes.length > 1 ? this.state.get("compare") : "";
    byId("range").value = range;
    byId("search").value = select.startsWith("text:") ? select.slice("text:".length) : "";
    byId("only").hidden = !this.only();
    drawLegend(this.word, select, this.bars(), this.only());
  }

  /** Lists the anomalies that a layer shows, unless they are listed already. */
  drawAnomalies(/** @type {Layer} */ shown) {
    if (shown === this.annotated) return;
    this.annotated = shown;
    const here = this.anomalies.filter(
      ({ layer, members }) => layer === shown.layer && shown.order.includes(members[0]),
    );
    listAnomalies(here, this.word, ({ members }) => this.select(encodeSelection(members)));
  }

  /**
   * Lists the selected uses in the order of `layer`, unless they are listed already.
   * @param {Layer} layer
   * @param {Set<number>} selected
   */
  drawList(layer, selected) {
    const select = this.state.get("select");
    const key = [select, layer.distances, this.state.get("bars"), this.state.get("only")].join();
    if (key === this.listed) return;
    this.listed = key;
    byId("selection").hidden = !select;
    const uses = layer.order.filter((use) => selected.has(use));
    listSelection(this.word, uses, this.drawnBars().reverse());
  }

  zoomToSelection() {
    const selected = decodeSelection(this.state.get("select"), this.word);
    this.panes().forEach(({ layer }, pane) => {
      const runs = selectedRuns(layer.order, selected);
      const [start, end] = [runs[0].start, runs[runs.length - 1].end];
      const zoom = zoomAround(
        { left: start, right: end, top: start, bottom: end },
        layer.order.length,
      );
      this.state.set({ [this.zoomKeys[pane]]: this.writeZoom(zoom) });
    });
  }
}

startPage(async (page) => {
  const [word, spec, ...studies] = await Promise.all(
    [page.word, page.spec, ...page.studies].map(loadData),
  );
  await new MatricesPage(page, word, studies, spec).state.redraw();
  await drawPlainCharts();
});
