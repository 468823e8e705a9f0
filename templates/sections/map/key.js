// The colours of the word map, and the panel beside it: a button for each class, the colour scale,
// and the true nearest neighbours of the chosen word.

import { allOf, button, byId, element } from "../../shared/elements.js";
import { blend } from "../../views/matrix/data.js";
import { distancesFrom, othersByValue } from "../../views/trust/geometry.js";

/** @import { Legend, Point } from "../../shared/types.d.ts" */
/** @import { Distances } from "../../views/matrix/data.js" */
/** @import { MapGroup, MapGrouping, MapRun, MapSet } from "./types.d.ts" */

// From no false neighbours to all. Lightness falls steadily, for grey print.
const DISTORTION_COLOURS = ["#a6d3e0", "#8f9fd1", "#9c5bab", "#98205f", "#4d0a1c"];
const NEIGHBOURS_LISTED = 10;

/**
 * Returns a class's name in the URL.
 * @param {MapGrouping} grouping
 * @param {MapGroup} group
 */
export function groupKey(grouping, group) {
  return `${grouping.key}:${group.name}`;
}

/**
 * Returns each word's colour, by its class or its distortion.
 * @param {MapSet} set
 * @param {MapRun} run
 * @param {string} by A grouping's key, or "distortion".
 * @param {string} unclassed
 */
export function wordColours(set, run, by, unclassed) {
  if (by === "distortion") {
    return run.distortion.map(
      (share) => `rgb(${blend(DISTORTION_COLOURS, share).map(Math.round)})`,
    );
  }
  const colours = set.words.map(() => unclassed);
  // A word in several classes takes the colour of the largest.
  const groups = set.groupings.find(({ key }) => key === by)?.groups ?? [];
  for (const { colour, members } of [...groups].reverse()) {
    for (const at of members) colours[at] = colour;
  }
  return colours;
}

/**
 * Returns the legend of a colouring, for downloads.
 * @param {MapSet} set
 * @param {string} by
 * @param {string} unclassed
 * @returns {Legend[]}
 */
export function mapLegends(set, by, unclassed) {
  if (by === "distortion") {
    const title = `False neighbours among the ${set.neighbours} closest words on the map`;
    return [{ title, colours: DISTORTION_COLOURS, ticks: ["0%", "50%", "100%"] }];
  }
  const grouping = set.groupings.find(({ key }) => key === by);
  if (!grouping) return [];
  const labels = [...new Set(grouping.groups.map(({ colour }) => colour))].map((colour) => {
    const sharing = grouping.groups.filter((group) => group.colour === colour);
    return { colour, name: sharing[1] ? `${sharing.length} smaller classes` : sharing[0].name };
  });
  const classed = new Set(grouping.groups.flatMap(({ members }) => members));
  if (classed.size < set.words.length) labels.push({ name: "no class", colour: unclassed });
  return [{ title: grouping.title, labels }];
}

/**
 * Returns the columns that describe each word in a downloaded table.
 * @param {MapSet} set
 * @param {MapRun} run
 */
export function mapColumns(set, run) {
  const classes = set.groupings.map(({ key, title, groups }) => {
    const names = set.words.map(() => /** @type {string[]} */ ([]));
    for (const { name, members } of groups) for (const at of members) names[at].push(name);
    const heading = key === "gold" ? "gold_class" : `cluster (${title})`;
    return { heading, values: names.map((own) => own.join("; ")) };
  });
  const distortion = { heading: "distortion", values: run.distortion };
  return [{ heading: "word", values: set.words }, ...classes, distortion];
}

/**
 * Makes a button for each class of each grouping.
 * @param {MapSet} set
 * @param {(key: string, grouping: string) => void} choose
 */
export function drawClassButtons(set, choose) {
  const lists = set.groupings.map((grouping) => {
    const buttons = grouping.groups.map((group) => {
      const key = groupKey(grouping, group);
      const made = Object.assign(
        button("", () => choose(key, grouping.key)),
        { value: key },
      );
      const colour = element("span", { className: "swatch" });
      colour.style.background = group.colour;
      const size = element("small", {}, `(${group.members.length})`);
      made.append(colour, " ", element("bdi", {}, group.name), " ", size);
      return made;
    });
    const list = element("fieldset", { className: "toggles" });
    list.append(element("legend", {}, grouping.title), ...buttons);
    list.dataset.grouping = grouping.key;
    return list;
  });
  byId("classes").replaceChildren(...lists);
}

/**
 * Marks the chosen class, and shows the key of the present colouring.
 * @param {MapSet} set
 * @param {string} by
 * @param {string} chosen
 */
export function markClassButtons(set, by, chosen) {
  for (const toggle of allOf("#classes button"))
    toggle.ariaPressed = String(toggle.value === chosen);
  for (const list of allOf("#classes fieldset")) {
    list.classList.toggle("uncoloured", list.dataset.grouping !== by);
  }
  const members = set.groupings.find(({ key }) => key === by)?.groups.flatMap((one) => one.members);
  for (const note of allOf("#overlap-note"))
    note.hidden = !members || new Set(members).size === members.length;
  byId("distortion-key").hidden = by !== "distortion";
  byId("distortion-ramp").style.background = `linear-gradient(to right, ${DISTORTION_COLOURS})`;
  byId("distortion-size").textContent = `${set.neighbours}`;
}

/**
 * Lists the chosen word's nearest neighbours by cosine distance, with their ranks on the map.
 * @param {string[]} words
 * @param {Point[]} points
 * @param {Distances} distances
 * @param {number} pinned
 * @param {(at: number) => HTMLElement} wordButton
 */
export function drawTrueNeighbours(words, points, distances, pinned, wordButton) {
  const truth = distancesFrom(distances, pinned, words.length);
  const [px, py] = points[pinned];
  const drawn = points.map(([x, y]) => Math.hypot(x - px, y - py));
  const onMap = othersByValue(drawn, pinned);
  const rows = othersByValue(truth, pinned)
    .slice(0, NEIGHBOURS_LISTED)
    .map((at) =>
      element(
        "tr",
        {},
        element("th", { scope: "row" }, wordButton(at)),
        element("td", { className: "number" }, truth[at].toFixed(3)),
        element("td", { className: "number" }, `${onMap.indexOf(at) + 1}`),
      ),
    );
  byId("pinned-word").textContent = words[pinned];
  byId("nearest-rows").replaceChildren(...rows);
}
