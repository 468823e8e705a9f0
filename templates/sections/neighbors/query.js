// Parses a typed query: a word, an average such as mean(cat, dog), or a sum such as
// father - man + woman. spaces/queries.py gives the grammar, and parses the config's queries.

/** @import { QueryTerms, QueryToken } from "./types.d.ts" */

/** A fault in a query. Its message says what is wrong, as the end of a sentence. */
export class QueryFault extends Error {}

const QUERY_TOKEN =
  /"((?:[^"]|"")+)"|“([^”]+)”|([-−–+(),]|(?:mean|avg)\s*\()|([^\s+(),"“”−]+)|\S/gu;

/** Splits text at the commas that are outside quotes and brackets. */
export function splitQueries(/** @type {string} */ text) {
  const parts = [];
  let [start, depth] = [0, 0];
  for (const { 3: sign = "", index } of text.matchAll(QUERY_TOKEN)) {
    depth += sign.endsWith("(") ? 1 : sign === ")" ? -1 : 0;
    if (sign !== "," || depth > 0) continue;
    parts.push(text.slice(start, index));
    start = index + 1;
  }
  return [...parts, text.slice(start)].map((part) => part.trim()).filter(Boolean);
}

/** Cuts a query into tokens. Bare words in a row make one word with spaces. */
function queryTokens(/** @type {string} */ text) {
  /** @type {QueryToken[]} */
  const tokens = [];
  for (const [, quoted, curly, sign, word] of text.matchAll(QUERY_TOKEN)) {
    const last = tokens.at(-1);
    if (sign)
      tokens.push({ kind: "−–".includes(sign) ? "-" : sign[1] ? "mean" : sign, text: sign });
    else if (word && last?.kind === "word") last.text += ` ${word}`;
    else if (word) tokens.push({ kind: "word", text: word });
    else if (curly) tokens.push({ kind: "quoted", text: curly });
    else if (quoted) tokens.push({ kind: "quoted", text: quoted.replaceAll('""', '"') });
    else throw new QueryFault("has a quotation mark that is not closed");
  }
  return tokens;
}

/**
 * Returns a query's words and their weights, or throws a `QueryFault`.
 * @param {string} text
 * @returns {QueryTerms}
 */
export function parseQuery(text) {
  if ([...text].length > 1000) throw new QueryFault("is longer than 1,000 characters");
  const tokens = queryTokens(text);
  /** @param {...string} kinds */
  const take = (...kinds) => (kinds.includes(tokens[0]?.kind) ? tokens.shift()?.kind : undefined);
  /** @type {(terms: QueryTerms, divisor: number) => QueryTerms} */
  const divided = (terms, divisor) => terms.map(([word, weight]) => [word, weight / divisor]);

  /** @type {(depth: number) => QueryTerms} */
  const sum = (depth) => {
    if (depth > 20) throw new QueryFault("has too many brackets");
    const terms = divided([], 1);
    for (let sign = take("-") ?? "+"; sign; sign = take("+", "-") ?? "")
      terms.push(...divided(term(depth), sign === "+" ? 1 : -1));
    return terms;
  };

  /** @type {(depth: number) => QueryTerms} */
  const term = (depth) => {
    const token = tokens.shift();
    if (!token) throw new QueryFault("ends where a word should be");
    if (token.kind === "word" || token.kind === "quoted") return [[token.text, 1]];
    if (token.kind !== "(" && token.kind !== "mean")
      throw new QueryFault(`has “${token.text}” where a word should be`);
    const parts = [sum(depth + 1)];
    while (token.kind === "mean" && take(",")) parts.push(sum(depth + 1));
    if (!take(")")) throw new QueryFault("has a bracket that is not closed");
    const number = tokens[0]?.kind === "word" && /^\/ ?(\d{1,9}(\.\d+)?)$/.exec(tokens[0].text);
    if (number) tokens.shift();
    const divisor = parts.length * (number ? Number(number[1]) : 1);
    if (!divisor) throw new QueryFault("divides by zero");
    return divided(parts.flat(), divisor);
  };

  const terms = sum(0);
  if (tokens.length) throw new QueryFault(`has “${tokens[0].text}” where + or - should be`);
  return terms;
}

/** Returns the word, in quotes if it needs them. */
export function writtenAsQuery(/** @type {string} */ word) {
  return /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.'-]*$/u.test(word)
    ? word
    : `"${word.replaceAll('"', '""')}"`;
}

/**
 * Returns a query with one word replaced.
 * @param {string} text
 * @param {string} word
 * @param {string} replacement It is already written as a query, with any quotation marks.
 */
export function replaceInQuery(text, word, replacement) {
  const pieces = queryTokens(text).map(({ kind, text }) => {
    if (kind !== "word" && kind !== "quoted")
      return { "+": " + ", "-": " - ", ",": ", " }[kind] ?? text;
    return text === word ? replacement : kind === "word" ? text : writtenAsQuery(text);
  });
  return pieces.join("").trim();
}
