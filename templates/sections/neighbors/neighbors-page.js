// The page of the nearest words. The URL fragment holds the queries (q), the ticked spaces, the
// number of neighbours (size), whether only shared words are searched, and the keys of buddy.js.

import { loadData } from "../../shared/data.js";
import { allOf, button, byId } from "../../shared/elements.js";
import { counted } from "../../shared/numbers.js";
import { startPage, ViewState } from "../../shared/page.js";
import { BuddyPlot, exactAxis } from "./buddy.js";
import { QueryForm } from "./form.js";
import { parseQuery } from "./query.js";
import { LiveSpace } from "./space.js";
import { agreementSentence, listed, nearestSentence, quoted, searchedWords } from "./wording.js";

/** @import { BuddyAxis, BuddyView, SpaceView, TypedQuery } from "./types.d.ts" */

const MOST_BUDDY_AXES = 60;

class NeighborsPage {
  /**
   * @param {{spaces: SpaceView[], preferred: number[], queries: {text: string, answer: string}[]}} page
   * @param {BuddyView} look
   */
  constructor(page, look) {
    this.spaces = page.spaces;
    /** The positions of the spaces, in the order in which the headline prefers them. */
    this.preferred = page.preferred;
    this.state = new ViewState(() => this.draw());
    this.form = new QueryForm(this.state);
    this.plot = new BuddyPlot(look, this.state);
    this.configured = page.queries.map(({ text, answer }) => {
      const key = JSON.stringify(parseQuery(text));
      return { key, answer, toggle: button(text, () => this.toggle(text, key)) };
    });
    byId("configured").append(...this.configured.map(({ toggle }) => toggle));
    for (const example of allOf("[data-example]")) {
      example.onclick = () => this.form.type("q", example.textContent ?? "");
    }
    /** @type {TypedQuery[]} */
    this.queries = [];
    /** @type {Set<SpaceView>} */
    this.searchedLive = new Set();
  }

  /**
   * Adds one of the config's queries to the text field, or removes it from there.
   * @param {string} text
   * @param {string} key
   */
  toggle(text, key) {
    const others = this.queries.filter(({ terms }) => JSON.stringify(terms) !== key);
    const texts = others.map((query) => query.text);
    this.form.type(
      "q",
      (others.length < this.queries.length ? texts : [...texts, text]).join(", "),
    );
  }

  async draw() {
    const { form } = this;
    const options = form.read();
    const shown = form.spaces();
    byId("size-number").value = options.size;
    this.queries = form.queries("q", Math.ceil(MOST_BUDDY_AXES / (shown.length || 1)));
    this.searchedLive.clear();
    const sharing = options.shared === "on" && shown.length > 1 ? shown : [];
    const shared = await Promise.all(sharing.map((at) => LiveSpace.load(this.spaces[at])));
    /** @type {{axis: BuddyAxis, query: TypedQuery, at: number, view: SpaceView}[]} */
    const found = [];
    for (const query of this.queries) {
      for (const at of shown) {
        const axis = await this.axis(query, at, Number(options.size), shared);
        if (axis) found.push({ axis, query, at, view: this.spaces[at] });
      }
    }
    const union = [...new Set(found.flatMap(({ axis }) => axis.near))];
    let estimated = false;
    for (const { axis, query, view } of found) {
      const unmeasured = union.filter((word) => !axis.distances.has(word));
      if (unmeasured.length) measureLive(axis, query, await LiveSpace.load(view), unmeasured);
      estimated ||= unmeasured.length > 0;
    }
    const keys = this.queries.map(({ terms }) => JSON.stringify(terms));
    for (const { key, toggle } of this.configured) toggle.ariaPressed = String(keys.includes(key));
    byId("searched").textContent = this.describeSearch(shared.length > 0, estimated);
    form.showProblems();
    const ofFirst = found.filter(({ query }) => query === found[0].query);
    const [described] = this.preferred.flatMap((at) => ofFirst.filter((row) => row.at === at));
    allOf(".lead")[0].textContent = described
      ? `${nearestSentence(described.query.text, described.view, described.axis)} ${agreementSentence(ofFirst.map(({ axis }) => axis.near))}`.trim()
      : "There are no neighbours to show for these words and spaces.";
    const asked = quoted([...new Set(found.map(({ query }) => query.text))]);
    const where =
      shown.length === 1 ? this.spaces[shown[0]].phrase : counted(shown.length, "space");
    await this.plot.show(
      found.map(({ axis }) => axis),
      found.indexOf(described),
      {
        title: `The ${counted(Number(options.size), "word")} nearest to ${asked} in ${where}`,
        notes: shared.length ? ["Only words that all these spaces share were searched."] : [],
      },
    );
    byId("unstable").hidden = !allOf("#neighbours .unsteady").length;
  }

  /**
   * Returns a query's row for one space. The config's queries were answered exactly by the build,
   * and other queries are searched here.
   * @param {TypedQuery} query
   * @param {number} at
   * @param {number} size
   * @param {LiveSpace[]} shared
   * @returns {Promise<BuddyAxis | null>}
   */
  async axis(query, at, size, shared) {
    const view = this.spaces[at];
    const names = [query.text, view.name];
    const known = this.configured.find(({ key }) => key === JSON.stringify(query.terms));
    const exact =
      known && !shared.length && exactAxis(names, await loadData(known.answer), at, size);
    if (exact) return { ...exact, quartiles: view.quartiles.all[exact.near.length - 1] };
    const space = await LiveSpace.load(view);
    if (!this.form.direction(query, space, "q")) return null;
    this.searchedLive.add(view);
    const near = space.nearest(query.terms, size, shared);
    if (!near.length) this.form.report(`No word of ${view.phrase} is left to search.`);
    // The quartiles were measured among all searched words, so they do not fit the shared ones.
    const quartiles = shared.length ? undefined : view.quartiles.searched[near.length - 1];
    return near.length ? { names, near, distances: new Map(), quartiles } : null;
  }

  /**
   * Returns a note on how the neighbours were found.
   * @param {boolean} shared
   * @param {boolean} estimated
   */
  describeSearch(shared, estimated) {
    const live = [...this.searchedLive].map(searchedWords);
    if (shared && live.length)
      return `Your browser searched the words that are common to ${listed(live)}.`;
    if (live.length)
      return `Your browser searched ${listed(live)} for the queries that you typed. This search is approximate: it uses compressed vectors, and finds at least 95% of the exact ten nearest words on average. It does not check whether the neighbours are stable.`;
    const sizes = this.form.spaces().map((at) => this.spaces[at].total);
    const [least, most] = [Math.min(...sizes), Math.max(...sizes)];
    const words = `${least < most ? `${least.toLocaleString("en")} to ` : ""}${counted(most, "word")}`;
    const rest = estimated
      ? " Dots outside the grey bars may be placed from compressed vectors."
      : "";
    return sizes.length ? `Each whole space was searched, which is ${words}.${rest}` : "";
  }
}

/**
 * Measures the distances of `words` from a query in the compressed vectors, and adds them to its row.
 * @param {BuddyAxis} axis
 * @param {TypedQuery} query
 * @param {LiveSpace} space
 * @param {string[]} words
 */
function measureLive(axis, query, space, words) {
  const [direction, queryRows] = [space.direction(query.terms), space.rows(query.terms)];
  for (const word of words) {
    const row = space.index.get(word);
    if (direction && row !== undefined && !queryRows.includes(row))
      axis.distances.set(word, Math.max(0, 1 - space.vectors.cosine(row, direction)));
  }
}

startPage(async (page) => {
  await new NeighborsPage(page, await loadData(page.buddies)).state.redraw();
});
