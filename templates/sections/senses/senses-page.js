// The list of uses at the foot of a word's dictionary entry. A reader can filter it by sense,
// search it, sort it and download it. The URL fragment holds `sense`, `order` and `search`.

import { Controls } from "../../shared/controls.js";
import { saveFile } from "../../shared/downloads.js";
import { byId, element } from "../../shared/elements.js";
import { startPage, ViewState } from "../../shared/page.js";
import { labelChip, searchable, sentenceElement } from "../../shared/sentences.js";
import { writeSheet } from "../../shared/sheets.js";

/** @import { Label, Word } from "../../shared/types.d.ts" */

/**
 * @typedef {object} EntryPage The lists besides `senses` have a value for each use.
 * @property {Word} word
 * @property {{label: Label, rows: number[]}[]} senses Their rows are the most typical first.
 * @property {(number | null)[]} years
 * @property {string[]} sources
 * @property {string[]} origins How a model had a part in the sense, or "" for a person's label.
 * @property {string[]} doubts Why a tagger was unsure of the sense, or "".
 */
/** @typedef {{row: number, labels: Label[], rank: number, words: string}} Use */

const USES_AT_A_TIME = 20;

/** Returns each use with its senses, its rank in typicality, and the text that is searched. */
function usesOf(/** @type {EntryPage} */ data) {
  /** @type {Use[]} */
  const uses = data.word.sentences.map((sentence, row) => {
    const about = [data.years[row], data.sources[row], data.doubts[row], data.word.ids[row]];
    return { row, labels: [], rank: 1, words: searchable([sentence.join(""), ...about].join(" ")) };
  });
  for (const { label, rows } of data.senses) {
    for (const [rank, row] of rows.entries()) {
      uses[row].labels.push(label);
      uses[row].rank = rank / rows.length;
    }
  }
  return uses;
}

/**
 * Returns the uses that the controls ask for, in their order. Undated uses come last.
 * @param {EntryPage} data
 * @param {Use[]} uses
 * @param {Record<string, string>} view
 */
function chosenUses(data, uses, { sense, order, search }) {
  const label = data.senses[Number(sense) - 1]?.label;
  const sought = searchable(search).trim();
  /** @type {Record<string, (use: Use) => number>} */
  const keys = {
    earliest: ({ row }) => data.years[row] ?? 1e6,
    latest: ({ row }) => -(data.years[row] ?? -1e6),
    typical: ({ rank }) => rank,
    corpus: ({ row }) => row,
  };
  return uses
    .filter((use) => (!label || use.labels.includes(label)) && use.words.includes(sought))
    .sort((one, other) => keys[order](one) - keys[order](other));
}

/**
 * Returns the list item for one use: its sentence, its senses, and where it comes from.
 * @param {EntryPage} data
 * @param {Use} use
 */
function useItem(data, { row, labels }) {
  const facts = [data.years[row], data.sources[row], data.doubts[row], data.word.ids[row]];
  const shown = facts.filter(Boolean).map((fact) => element("span", {}, String(fact)));
  const chips = data.senses[1] ? labels.map(labelChip) : [];
  const about = element("p", { className: "about" }, ...chips, ...shown);
  return element("li", {}, sentenceElement(data.word.sentences[row]), about);
}

/**
 * Saves these uses as a CSV file, in their order.
 * @param {EntryPage} data
 * @param {Use[]} uses
 */
function download(data, uses) {
  const header =
    "word id sense name sense_origin sense_doubt year source before target after".split(" ");
  const rows = uses.map(({ row, labels }) => [
    data.word.name,
    data.word.ids[row],
    labels.map(({ label }) => label).join(";"),
    labels.map(({ name }) => name).join(";"),
    data.origins[row],
    data.doubts[row],
    data.years[row] ?? "",
    data.sources[row],
    ...data.word.sentences[row],
  ]);
  const name = [...data.word.name.replace(/[^\p{L}\p{N}]+/gu, "-")].slice(0, 60).join("");
  saveFile(new Blob([writeSheet([header, ...rows])]), `${name}-uses.csv`);
}

startPage(async (/** @type {EntryPage} */ data) => {
  const uses = usesOf(data);
  const state = new ViewState(() => {
    const [chosen, list] = [chosenUses(data, uses, controls.read()), byId("use-list")];
    const showMore = () => {
      const next = chosen.slice(list.children.length, list.children.length + USES_AT_A_TIME);
      list.append(...next.map((use) => useItem(data, use)));
      byId("more").hidden = list.children.length === chosen.length;
    };
    list.replaceChildren();
    showMore();
    const count = chosen.length.toLocaleString("en");
    byId("use-count").textContent = `${count} ${chosen.length === 1 ? "use" : "uses"}`;
    byId("more").onclick = showMore;
    byId("download").onclick = () => download(data, chosen);
  });
  const controls = new Controls(state);
  const showList = async () => {
    await state.drawing;
    if (state.get("sense")) byId("uses").scrollIntoView();
  };
  addEventListener("hashchange", showList);
  // A link to the sense that is already listed changes no address.
  for (const link of document.querySelectorAll('a[href^="#sense="]'))
    link.addEventListener("click", showList);
  await state.redraw();
  await showList();
});
