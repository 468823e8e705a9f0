// Draws a buddy plot, which neighbors/charts/buddies.py explains, and the table of its neighbours.
// In the URL fragment, `reference` names the row that gives the colours, `labels` the row whose
// words are written out, and `word` the word that is traced through the rows.

import { allOf, button, byId, element } from "../../shared/elements.js";
import { showReadout } from "../../shared/readout.js";
import { RedrawnChart } from "./chart.js";

/** @import { ViewState } from "../../shared/page.js" */
/** @import { ChartKey } from "../../shared/types.d.ts" */
/** @import { BuddyAxis, BuddyView, ExactAnswer } from "./types.d.ts" */

// In pixels: the margins beside the plot, and the width of a letter and height of a line in a title.
const [MARGINS, LETTER, LINE] = [92, 7.2, 15];
const LEAST_WIDTH = 100;

/**
 * Returns the row of one space from an exact answer, or null if the space found no neighbours.
 * @param {string[]} names
 * @param {ExactAnswer} answer
 * @param {number} space
 * @param {number} size
 * @returns {BuddyAxis | null}
 */
export function exactAxis(names, { words, spaces }, space, size) {
  const found = spaces[space];
  if (!found?.near.length) return null;
  return {
    names,
    near: found.near.slice(0, size).map((at) => words[at]),
    distances: new Map(words.map((word, at) => [word, found.distances[at]])),
    unsteady: found.near.filter((_, rank) => found.holds?.[rank] === false).map((at) => words[at]),
  };
}

/** Returns a row's full title, which also identifies the row in the URL fragment. */
function titleOf(/** @type {BuddyAxis} */ { names }) {
  return names.join(" · ");
}

/**
 * Returns the text above each row: its title, and its three nearest words. If they do not fit side
 * by side, the title takes several lines and includes those words, so that nothing is cut off.
 * @param {BuddyAxis[]} axes
 * @param {number} width
 */
function headings(axes, width) {
  const wide = axes.map((axis) => ({
    title: titleOf(axis),
    nearest: `nearest: ${axis.near.slice(0, 3).join(", ")}`,
  }));
  const fits = (/** @type {string} */ text) => LETTER * text.length + 24 < width;
  if (wide.every(({ title, nearest }) => fits(title + nearest))) return wide;
  return axes.map(({ names }, row) => {
    const lines = names.flatMap((name) => (fits(name) ? name : name.split(/(?<=,) (?=layer)/)));
    return { title: [...lines, wide[row].nearest].join("\n"), nearest: "" };
  });
}

/** The buddy plot of a page, with its two menus and its table. */
export class BuddyPlot {
  /**
   * @param {BuddyView} look
   * @param {ViewState} state
   */
  constructor(look, state) {
    this.look = look;
    this.state = state;
    this.chart = new RedrawnChart(byId("buddies"));
    this.listed = "";
    /** @type {BuddyAxis[]} */
    this.axes = [];
    for (const id of ["reference", "labels"])
      byId(id).oninput = () => state.set({ [id]: byId(id).value });
  }

  /**
   * Draws the plot and its table.
   * @param {BuddyAxis[]} axes
   * @param {number} named The row whose words are written out, unless the reader chose another.
   * @param {ChartKey} key What a download says about the plot, besides how to read it.
   */
  async show(axes, named, key) {
    this.axes = axes;
    const { room, gap, spec } = this.look;
    const reference = this.chosenRow("reference", "the next row", -1);
    const labelled = this.chosenRow("labels", "no row", named);
    const points = this.points(axes.length === 1 ? 0 : reference);
    const visible = Math.max(byId("buddies").clientWidth - MARGINS, LEAST_WIDTH);
    const above = headings(axes, visible);
    const rows = axes.map(({ near, distances, quartiles }, row) => {
      const radius = distances.get(near[near.length - 1]) ?? 0;
      const quarter = quartiles?.filter((quartile) => quartile < radius).length ?? -1;
      const quartile = this.look.quartiles[quarter] ?? "";
      const density = this.look.densities[quarter] ?? "";
      return { row, ...above[row], radius, quartile, density, reference: row === reference };
    });
    this.list(rows);
    const colouring = this.describeColours(reference);
    if (points.some(({ kind }) => kind === "missing")) colouring.push(this.look.key.black);
    byId("colouring").textContent = colouring.join(" ");
    const colours = points.flatMap(({ other }) => other ?? []);
    const blue = colours.reduce((most, other) => Math.max(most, other), 0) + 1e-6;
    const red = colours.reduce((least, other) => Math.min(least, other), blue - 1e-6);
    const furthest = points.reduce((most, { distance }) => Math.max(most, distance), 0);
    const nearest = points.reduce((least, { distance }) => Math.min(least, distance), furthest);
    const margin = 0.04 * (furthest - nearest) + 1e-6;
    const [low, high] = [Math.max(0, nearest - margin), furthest + margin];
    const moreLines = Math.max(0, ...above.map(({ title }) => title.split("\n").length - 1));
    const pitch = this.look.pitch + LINE * moreLines;
    const signals = { red, blue, low, high, labelled, pitch };
    const filled = {
      ...spec,
      datasets: { axes: rows, points },
      params: Object.entries(signals).map(([name, value]) => ({ name, value })),
      width: Math.max(visible, gap * (axes[labelled]?.near.length ?? 0)),
      height: pitch * axes.length + 20 + (labelled < 0 ? 0 : room),
    };
    const density = axes.some(({ quartiles }) => quartiles) ? [this.look.key.density] : [];
    const notes = [...(key.notes ?? []), this.look.key.bar, ...density, ...colouring];
    const ticks = [red, (red + blue) / 2, blue].map((distance) => distance.toFixed(2));
    const legends = [{ title: "Distance that gives the colour", colours: this.look.ramp, ticks }];
    const view = await this.chart.show(axes.length ? filled : null, {
      key: () => ({ ...key, notes, legends }),
      table: () => [
        ["row", "word", "cosine_distance", "is_neighbour"],
        ...points.map(({ row, word, distance, near }) => [
          titleOf(axes[row]),
          word,
          distance,
          +near,
        ]),
      ],
    });
    view?.addEventListener("click", (/** @type {Event} */ _, /** @type {any} */ item) => {
      if (item?.datum?.word !== undefined) this.follow(item.datum.word);
    });
  }

  /** Returns sentences that say what the dots' colours mean, given the row that they come from. */
  describeColours(/** @type {number} */ reference) {
    if (this.axes.length < 2) return [];
    if (reference < 0) return [this.look.key.colour, this.look.key.last];
    return [
      `A dot's colour shows if the same word is near (red) or far (blue) in the row “${titleOf(this.axes[reference])}”.`,
    ];
  }

  /**
   * Fills a menu with the rows, and returns the position of the chosen row, or -1 for none.
   * The fragment holds the row's title, so that the choice survives when rows are added.
   * @param {string} id
   * @param {string} none The text of the option that chooses no row.
   * @param {number} usual
   */
  chosenRow(id, none, usual) {
    const menu = byId(id);
    const options = this.axes.map((axis) => new Option(titleOf(axis), titleOf(axis)));
    menu.replaceChildren(new Option(none, "none"), ...options);
    menu.value = this.state.get(id);
    if (!menu.value) menu.value = options[usual]?.value ?? "none";
    return options.findIndex(({ selected }) => selected);
  }

  /**
   * Returns a dot for every row's neighbours in every row, as `filled_buddy_spec` does in Python.
   * @param {number} reference The row that gives the colours, or -1 for each row's next.
   */
  points(reference) {
    const { axes } = this;
    const union = [...new Set(axes.flatMap(({ near }) => near))];
    const followed = this.state.get("word");
    return axes.flatMap((axis, row) => {
      const compared = reference < 0 ? (axes[row + 1] ?? axes[row - 1]) : axes[reference];
      return union.flatMap((word) => {
        const distance = axis.distances.get(word) ?? null;
        if (distance === null) return [];
        const other = compared.distances.get(word) ?? null;
        const kind = other === null ? "missing" : "compared";
        const near = axis.near.includes(word);
        return [{ row, word, distance, other, kind, near, selected: word === followed }];
      });
    });
  }

  /** Draws a line through a word's dots in all rows, or removes it. */
  follow(/** @type {string} */ word) {
    return this.state.set({ word: word === this.state.get("word") ? "" : word });
  }

  /** Traces the word of a button in the table. The plot may be out of sight, so a pop-up helps. */
  async followFromTable(/** @type {HTMLButtonElement} */ pressed) {
    const word = pressed.value;
    await this.follow(word);
    if (this.state.get("word") !== word) return;
    const lines = this.axes.slice(0, 13).map((axis) => {
      const distance = axis.distances.get(word)?.toFixed(3) ?? "absent";
      return element("tr", {}, element("th", {}, titleOf(axis)), element("td", {}, distance));
    });
    const caption = element("caption", {}, `Distances of “${word}”`);
    const table = element("table", { className: "fields" }, caption, ...lines);
    showReadout(pressed.getBoundingClientRect(), [table]);
  }

  /** Lists each row's neighbours as buttons. */
  list(/** @type {{density: string}[]} */ rows) {
    const lines = this.axes.map((axis, row) => {
      const buttons = axis.near.map((word) => {
        const made = button("", () => this.followFromTable(made));
        const distance = element("small", {}, axis.distances.get(word)?.toFixed(3) ?? "");
        const isUnstable = !!axis.unsteady?.includes(word);
        made.classList.toggle("unsteady", isUnstable);
        made.append(element("bdi", {}, word), isUnstable ? "? " : " ", distance);
        made.value = word;
        return made;
      });
      const density = element("small", {}, rows[row].density);
      const name = element("th", { scope: "row" }, titleOf(axis), density);
      return element("tr", {}, name, element("td", {}, ...buttons));
    });
    // An unchanged table is left in place, so that its buttons keep the keyboard's focus.
    const listed = JSON.stringify(lines.map((line) => line.textContent));
    if (listed !== this.listed) byId("neighbours").replaceChildren(...lines);
    this.listed = listed;
    for (const made of allOf("#neighbours button"))
      made.ariaPressed = String(made.value === this.state.get("word"));
  }
}
