// Stacked buddy plots and their table. The fragment holds reference, labels and word.

import { allOf, button, byId, element } from "../../shared/elements.js";
import { RedrawnChart } from "./chart.js";

/** @import { ViewState } from "../../shared/page.js" */
/** @import { BuddyAxis, BuddyView, ExactAnswer } from "./types.d.ts" */

/**
 * Returns one space's axis from an exact answer, or null if it has no neighbours.
 * @param {string} title
 * @param {ExactAnswer} answer
 * @param {number} space
 * @param {number} size
 * @returns {BuddyAxis | null}
 */
export function exactAxis(title, { words, spaces }, space, size) {
  const found = spaces[space];
  if (!found?.near.length) return null;
  return {
    title,
    near: found.near.slice(0, size).map((at) => words[at]),
    distances: new Map(words.map((word, at) => [word, found.distances[at]])),
    unsteady: found.near.filter((_, rank) => found.holds?.[rank] === false).map((at) => words[at]),
  };
}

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
    for (const id of ["reference", "labels"])
      byId(id).oninput = () => state.set({ [id]: byId(id).value });
  }

  /**
   * Draws the plot and its table.
   * @param {BuddyAxis[]} axes
   * @param {number} named The axis whose words are written out, unless another is chosen.
   */
  async show(axes, named = 0) {
    const { pitch, room, gap, spec } = this.look;
    const reference = this.chosenAxis("reference", axes, "the next axis", -1);
    const labelled = this.chosenAxis("labels", axes, "no axis", named);
    const points = this.points(axes, axes.length === 1 ? 0 : reference);
    const rows = axes.map(({ title, near, distances, quartiles }, row) => {
      const radius = distances.get(near[near.length - 1]) ?? 0;
      const quarter = quartiles?.filter((quartile) => quartile < radius).length ?? -1;
      const quartile = this.look.quartiles[quarter] ?? "";
      const density = this.look.densities[quarter] ?? "";
      const nearest = near.slice(0, 3).join(", ");
      return { row, title, nearest, radius, quartile, density, reference: row === reference };
    });
    this.list(axes, rows);
    const colours = points.flatMap(({ other }) => other ?? []);
    const blue = colours.reduce((most, other) => Math.max(most, other), 0) + 1e-6;
    const red = colours.reduce((least, other) => Math.min(least, other), blue - 1e-6);
    const furthest = points.reduce((most, { distance }) => Math.max(most, distance), 0);
    const nearest = points.reduce((least, { distance }) => Math.min(least, distance), furthest);
    const margin = 0.04 * (furthest - nearest) + 1e-6;
    const [low, high] = [Math.max(0, nearest - margin), furthest + margin];
    const labels = axes[labelled]?.near.length ?? 0;
    const filled = {
      ...spec,
      datasets: { axes: rows, points },
      params: Object.entries({ red, blue, low, high, labelled }).map(([name, value]) => ({
        name,
        value,
      })),
      width: Math.max(byId("buddies").clientWidth - 92, gap * labels),
      height: pitch * (axes.length + 0.4) + (labelled < 0 ? 0 : room),
    };
    const view = await this.chart.show(axes.length ? filled : null, () => [
      ["axis", "word", "distance", "is_neighbour"],
      ...points.map((point) => [
        axes[point.row].title,
        point.word,
        point.distance,
        Number(point.near),
      ]),
    ]);
    view?.addEventListener("click", (/** @type {Event} */ _, /** @type {any} */ item) => {
      if (item?.datum?.word !== undefined) this.follow(item.datum.word);
    });
  }

  /**
   * Fills a menu with the axes, and returns the chosen one's position, or -1.
   * @param {string} id
   * @param {BuddyAxis[]} axes
   * @param {string} none
   * @param {number} usual
   */
  chosenAxis(id, axes, none, usual) {
    const menu = byId(id);
    const names = [none, ...axes.map(({ title }) => title)];
    menu.replaceChildren(...names.map((name, at) => new Option(name, String(at - 1))));
    menu.value = this.state.get(id);
    if (!menu.value) menu.value = String(axes.length ? usual : -1);
    return Number(menu.value);
  }

  /**
   * Returns a point for each neighbour on each axis, as `filled_buddy_spec` does in Python.
   * @param {BuddyAxis[]} axes
   * @param {number} reference
   */
  points(axes, reference) {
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

  /** Highlights a word on all axes, or stops doing so. */
  follow(/** @type {string} */ word) {
    this.state.set({ word: word === this.state.get("word") ? "" : word });
  }

  /**
   * Lists each axis's neighbours as buttons.
   * @param {BuddyAxis[]} axes
   * @param {{density: string}[]} rows
   */
  list(axes, rows) {
    const lines = axes.map(({ title, near, distances, unsteady }, row) => {
      const buttons = near.map((word) => {
        const made = button("", () => this.follow(word));
        const distance = element("small", {}, distances.get(word)?.toFixed(3) ?? "");
        made.classList.toggle("unsteady", !!unsteady?.includes(word));
        made.append(element("bdi", {}, word), unsteady?.includes(word) ? "? " : " ", distance);
        return Object.assign(made, { value: word });
      });
      const name = element("th", { scope: "row" }, title, element("small", {}, rows[row].density));
      return element("tr", {}, name, element("td", {}, ...buttons));
    });
    // Kept as it is where possible, so that its buttons keep the keyboard's focus.
    const listed = JSON.stringify(lines.map((line) => line.textContent));
    if (listed !== this.listed) byId("neighbours").replaceChildren(...lines);
    this.listed = listed;
    for (const made of allOf("#neighbours button"))
      made.ariaPressed = String(made.value === this.state.get("word"));
  }
}
