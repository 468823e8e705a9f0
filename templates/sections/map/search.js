// Finds the words of a map that match what a reader has typed.

/** Returns text in lower case and without accents. */
function folded(/** @type {string} */ text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

/**
 * Returns the words that contain `query`: an exact match first, and then those that start with it.
 * @param {string[]} words
 * @param {string} query
 */
export function matchingWords(words, query) {
  const typed = query.trim().normalize();
  const wanted = folded(typed);
  /** @param {string} word */
  const rank = (word) =>
    word === typed ? 0 : folded(word) === wanted ? 1 : folded(word).startsWith(wanted) ? 2 : 3;
  const found = typed ? words.filter((word) => folded(word).includes(wanted)) : [];
  return found.sort((a, b) => rank(a) - rank(b));
}
