// The words that stand beside a word in the text, as spaces/collocates.py counts them.

/** @import { Company, TypedQuery } from "./types.d.ts" */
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

/** The counted part of the matrix of contexts. */
export class CountedContexts {
  /**
   * @param {Company} company
   * @param {string} name
   * @param {TypedQuery[]} queries
   * @param {QueryForm} form
   */
  constructor({ words, companions }, name, queries, form) {
    this.name = name;
    const typed = queries.map(({ terms }) => terms[0][0].normalize("NFC").toLowerCase());
    /** For each query that is one known word: its companions' counts and strengths. */
    this.rows = queries.map(({ text, terms }, at) => {
      const found = terms.length === 1 ? companions[words.indexOf(typed[at])] : undefined;
      if (!found) form.report(`“${text}” is not among the words that were counted.`);
      const others = found?.filter(([row]) => !typed.some((word) => isFormOf(word, words[row])));
      return others && new Map(others.map(([row, count, bits]) => [words[row], { count, bits }]));
    });
  }

  /** Returns each word's most telling contexts, with an equal share for each. */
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
