// Looks up which words occur near a typed word in the corpus, in the counts that
// spaces/collocates.py has made.

/** @import { Collocates, TypedQuery } from "./types.d.ts" */
/** @import { QueryForm } from "./form.js" */

/**
 * Tells whether one word is the other with a short ending, as `is_form_of` does in Python.
 * @param {string} one
 * @param {string} other
 */
export function isFormOf(one, other) {
  const [short, long] = [one, other].map((word) => [...word]).sort((a, b) => a.length - b.length);
  const isStem = short.length > 2 && long.length - short.length < 4;
  return one === other || (isStem && long.join("").startsWith(short.join("")));
}

/** The part of the grid of co-occurrences that was counted in the text. */
export class CountedContexts {
  /**
   * @param {Collocates} collocates
   * @param {string} name
   * @param {TypedQuery[]} queries
   * @param {QueryForm} form
   */
  constructor({ words, companions }, name, queries, form) {
    this.name = name;
    const typed = queries.map(({ terms }) => terms[0][0].normalize("NFC").toLowerCase());
    /** For each query that is one counted word: the words near it, with counts and strengths. */
    this.rows = queries.map(({ text, terms }, at) => {
      const found = terms.length === 1 ? companions[words.indexOf(typed[at])] : undefined;
      if (!found) form.report(`“${text}” is not among the words that were counted.`);
      const others = found?.filter(([row]) => !typed.some((word) => isFormOf(word, words[row])));
      return others && new Map(others.map(([row, count, bits]) => [words[row], { count, bits }]));
    });
  }

  /** Returns about `count` columns: an equal number of each row's strongest collocates. */
  columns(/** @type {number} */ count) {
    const lists = this.rows.flatMap((row) => (row?.size ? [[...row.keys()]] : []));
    const share = Math.ceil(count / lists.length);
    return [...new Set(lists.flatMap((list) => list.slice(0, share)))];
  }

  /** Returns each query's strength with each column, or null where that is not beyond chance. */
  strengths(/** @type {string[]} */ columns) {
    return this.rows.map((row) => columns.map((word) => row?.get(word)?.bits ?? null));
  }
}
