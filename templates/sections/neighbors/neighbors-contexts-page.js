// The page that shows which words go with the typed words: counted in the text, and estimated from
// each space as in neighbors/results/contexts.py. The URL fragment holds the rows (words), further
// columns (extra), the number of columns, and the ticked spaces.

import { loadData } from "../../shared/data.js";
import { allOf, byId, element } from "../../shared/elements.js";
import { startPage, ViewState } from "../../shared/page.js";
import { RedrawnChart } from "./chart.js";
import { CountedContexts, isFormOf } from "./collocates.js";
import { QueryForm } from "./form.js";
import { LiveSpace } from "./space.js";
import { collocatesSentence, contextsSentence, listed, quoted, searchedWords } from "./wording.js";

/** @import { UnitVectors } from "./space.js" */
/** @import { SpaceView, TypedQuery } from "./types.d.ts" */

/** The part of the grid that is estimated from one space. */
class SpaceContexts {
  /**
   * @param {LiveSpace} space
   * @param {UnitVectors} context
   * @param {TypedQuery[]} queries
   * @param {QueryForm} form
   */
  constructor(space, context, queries, form) {
    this.space = space;
    this.context = context;
    this.name = space.view.name + (space.view.context ? "" : " (similarity)");
    this.own = queries.flatMap(({ terms }) =>
      space.rows(terms).flatMap((row) => space.words[row] ?? []),
    );
    // A sum of words is given the average length of its words' vectors.
    this.vectors = queries.map((query) => {
      const norms = space.rows(query.terms).map((row) => space.vectors.norms[row]);
      const length = norms.reduce((sum, norm) => sum + norm) / norms.length;
      return form.direction(query, space, "words")?.map((value) => value * length);
    });
  }

  /**
   * Returns the dot product of a row's context vector and `vector`.
   * @param {number} row
   * @param {Float64Array} vector
   */
  strength(row, vector) {
    return this.context.cosine(row, vector) * this.context.norms[row];
  }

  /** Returns the contexts that vary most between the queries, or a lone query's strongest. */
  columns(/** @type {number} */ count) {
    const vectors = this.vectors.filter((vector) => vector !== undefined);
    return this.space.best(count, (row) => {
      const isOwn = this.own.some((word) => isFormOf(word, this.space.words[row]));
      if (isOwn || !vectors.length) return Number.NaN;
      const values = vectors.map((vector) => this.strength(row, vector));
      const mean = values.reduce((sum, value) => sum + value) / values.length;
      return values.length > 1 ? values.reduce((sum, value) => sum + (value - mean) ** 2, 0) : mean;
    });
  }

  /** Returns each query's strength with each column, or null if one is unknown. */
  strengths(/** @type {string[]} */ columns) {
    const rows = columns.map((word) => this.space.index.get(word));
    return this.vectors.map((vector) =>
      rows.map((row) => (vector && row !== undefined ? this.strength(row, vector) : null)),
    );
  }
}

class ContextsPage {
  /**
   * @param {{spaces: SpaceView[], spec: object, hues: string[], counted: string, text: string, company: string | null, exact: [number, string[]][]}} page
   * `exact` has the opening spaces' columns for the opening words, from the uncompressed vectors.
   */
  constructor(page) {
    this.page = page;
    this.state = new ViewState(() => this.draw());
    this.form = new QueryForm(this.state);
    this.chart = new RedrawnChart(byId("contexts"));
  }

  async draw() {
    const { form, page } = this;
    const options = form.read();
    byId("columns-number").value = options.columns;
    const queries = form.queries("words", 30);
    /** @type {SpaceContexts[]} */
    const encoded = [];
    for (const at of form.spaces()) {
      const space = await LiveSpace.load(page.spaces[at]);
      encoded.push(new SpaceContexts(space, await space.context(), queries, form));
    }
    const company = page.company && (await loadData(page.company));
    const counted = company && new CountedContexts(company, page.counted, queries, form);
    const words = queries.map(({ text, terms }) => (terms.length > 1 ? text : terms[0][0]));
    const collocates = this.listCollocates(words, counted);
    const parts = collocates.length ? [counted, ...encoded] : encoded;
    const count = Number(options.columns);
    const exact = new Map(options.words === byId("words").defaultValue ? page.exact : []);
    const chosen = parts.map((part) => {
      const known = exact.get(form.spaces()[encoded.indexOf(part)]) ?? [];
      return count <= known.length ? known.slice(0, count) : part.columns(count);
    });
    const columns = [...new Set([...this.extraColumns(encoded), ...chosen.flat()])];
    const datasets = this.datasets(words, columns, parts, chosen);
    const estimates = encoded.map(({ space, vectors }, at) => {
      const known = words.filter((_, row) => vectors[row]);
      return contextsSentence(known, space.view, chosen[at]);
    });
    const wereCounted = words.filter((_, row) => counted?.rows[row]);
    const noCounts = wereCounted.length
      ? `In ${page.text}, we found no word that occurs near ${quoted(wereCounted).replace("” and “", "” or “")} more often than by chance.`
      : "";
    allOf(".lead")[0].textContent = collocates.length
      ? collocatesSentence(page.text, collocates)
      : `${estimates.find(Boolean) ?? ""} ${noCounts}`.trim() ||
        "There is nothing to show for these words.";
    byId("about-counts").hidden = !collocates.length;
    byId("about-spaces").hidden = !encoded.length;
    const searched = listed(encoded.map(({ space }) => searchedWords(space.view)));
    byId("searched").textContent = searched && `The columns were chosen from ${searched}.`;
    this.tabulate(words, columns, parts);
    form.showProblems();
    await this.chart.show(datasets.cells.length ? { ...page.spec, datasets } : null, {
      key: () => ({
        title: `How strongly ${quoted(words)} go with other words`,
        notes: [
          "Darker is stronger. Small squares are in columns that were chosen for another colour.",
        ],
      }),
      table: () => [
        ["source", "word", "context", "strength", "is_chosen"],
        ...datasets.cells.map((cell) => [
          cell.space,
          cell.word,
          cell.context,
          cell.strength,
          +cell.chosen,
        ]),
      ],
    });
  }

  /**
   * Fills the table of the words that occur near each of `words`, and returns its contents.
   * @param {string[]} words
   * @param {CountedContexts | null} counted
   * @returns {[string, string[]][]}
   */
  listCollocates(words, counted) {
    const found = (counted?.rows ?? []).flatMap((near, row) =>
      near?.size ? [{ word: words[row], near }] : [],
    );
    const lines = found.map(({ word, near }) => {
      const entries = [...near]
        .slice(0, 12)
        .flatMap(([other, { count }], at) => [
          `${at ? ", " : ""}${other}\u00a0`,
          element("small", {}, `${count}`),
        ]);
      const name = element("th", { scope: "row" }, element("i", {}, word));
      return element("tr", {}, name, element("td", { dir: "auto" }, ...entries));
    });
    byId("collocates").replaceChildren(...lines);
    byId("company").hidden = !lines.length;
    return found.map(({ word, near }) => [word, [...near.keys()]]);
  }

  /** Returns the typed columns that some space has. */
  extraColumns(/** @type {SpaceContexts[]} */ parts) {
    return this.form.queries("extra", 50).flatMap((query) => {
      if (query.terms.length > 1) {
        this.form.report(
          `“${query.text}” cannot be a column, because a column must be a single word.`,
        );
        return [];
      }
      if (!parts.length) return [query.terms[0][0].toLowerCase()];
      return parts.flatMap(({ space }) =>
        this.form.direction(query, space, "extra") ? space.words[space.rows(query.terms)[0]] : [],
      );
    });
  }

  /**
   * Returns the grid's datasets, as `filled_contexts_spec` does in Python.
   * @param {string[]} words
   * @param {string[]} columns
   * @param {(SpaceContexts | CountedContexts)[]} parts
   * @param {string[][]} chosen
   */
  datasets(words, columns, parts, chosen) {
    const { hues } = this.page;
    const pitch = parts.length + (parts.length > 1 ? 0.4 : 0);
    const cells = [];
    const keys = [];
    for (const [slot, part] of parts.entries()) {
      const strengths = part.strengths(columns);
      const known = strengths.flat().filter((value) => value !== null);
      const [low, high] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 0];
      const look = { space: part.name, hue: hues[slot % hues.length] };
      keys.push({ ...look, row: pitch * words.length + slot + 0.4, column: 0, low, high });
      for (const [row, word] of words.entries()) {
        for (const [column, strength] of strengths[row].entries()) {
          if (strength === null) continue;
          const [context, shade] = [columns[column], (strength - low) / (high - low || 1)];
          const cell = { row: pitch * row + slot, column, word, context, strength, shade };
          cells.push({ ...look, ...cell, chosen: chosen[slot].includes(context) });
        }
      }
    }
    const middle = (parts.length - 1) / 2;
    return {
      cells,
      keys,
      rows: words.map((word, at) => ({ row: pitch * at + middle, column: -0.8, word })),
      columns: columns.map((word, column) => ({ row: -0.8, column, word })),
    };
  }

  /**
   * Shows the strengths as a table.
   * @param {string[]} words
   * @param {string[]} columns
   * @param {(SpaceContexts | CountedContexts)[]} parts
   */
  tabulate(words, columns, parts) {
    const heads = ["Word", ...columns].map((word) => element("th", {}, word));
    const lines = parts.flatMap((part) =>
      part.strengths(columns).map((values, row) => {
        const name = element("th", { scope: "row" }, `${words[row]} · ${part.name}`);
        const cells = values.map((value) => element("td", {}, value?.toPrecision(3) ?? ""));
        return element("tr", {}, name, ...cells);
      }),
    );
    byId("strengths").replaceChildren(
      element("thead", {}, element("tr", {}, ...heads)),
      element("tbody", {}, ...lines),
    );
  }
}

startPage((page) => new ContextsPage(page).state.redraw());
