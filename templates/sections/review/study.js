// Decides which stored decisions belong to this page. One browser storage can hold the work of many
// packets, so a decision is matched by its word, id, tag and fingerprint (a hash of the sentence
// and of the use's place in it). These four together are called its subject.

/** @import { Decision, UseList, Subject } from "./types.d.ts" */

const SAMPLE_SIZE = 32;
const MOST_CONTEXT = 300;

/**
 * Returns the subject of a decision about the use at a position in a list.
 * @param {UseList} useList
 * @param {number} instance
 * @returns {Subject}
 */
export function subjectOf({ word, names, wordOf = names, fingerprints }, instance) {
  const [id, fingerprint] = [word.ids[instance], fingerprints[instance]];
  return { word: wordOf?.[instance] ?? word.name, id, tag: word.tags[0].name, fingerprint };
}

/**
 * Finds a label by its value, including dictionary senses that no use of the word has.
 * @param {UseList} useList
 * @param {string} label
 */
export function labelNamed({ word, unusedLabels }, label) {
  return [...word.tags[0].labels, ...unusedLabels].find((known) => known.label === label);
}

/** Returns what identifies a subject, as a list. */
export function subjectParts(/** @type {Subject} */ { word, id, tag, fingerprint }) {
  return [word, id, tag, fingerprint];
}

/** An index of the uses on this page, by subject. */
export class ReviewedStudy {
  /**
   * @param {string} id A hash of the page's subjects.
   * @param {UseList[]} words
   */
  constructor(id, words) {
    this.id = id;
    /** @type {Map<string, [UseList, number]>} */
    this.places = new Map();
    for (const useList of words) {
      for (const at of useList.word.ids.keys()) {
        const key = JSON.stringify(subjectParts(subjectOf(useList, at)));
        // A use that stands beside another listed word is also under its own, which has its stamp.
        const isBeside = useList.sampled && at >= useList.sampled.ids.length;
        if (!(isBeside && this.places.has(key))) this.places.set(key, [useList, at]);
      }
    }
    this.fingerprints = new Set(words.flatMap((useList) => useList.fingerprints));
    /**
     * Some fingerprints to store, by which a rebuilt packet can tell that it shares sentences with
     * this one.
     */
    this.sample = [...this.fingerprints].sort().slice(0, SAMPLE_SIZE);
  }

  /** Returns the list that holds a subject's use, and its position there, if it is on this page. */
  locate(/** @type {Subject} */ subject) {
    return this.places.get(JSON.stringify(subjectParts(subject)));
  }

  /**
   * Tells whether a decision still applies: the use's label on this page is the one that the
   * annotator saw or chose.
   */
  fits(/** @type {Decision} */ made) {
    const [useList, at = 0] = this.locate(made) ?? [];
    return !!useList && [made.label, made.new_label || made.label].includes(useList.labels[at]);
  }

  /** Tells whether a decision is about this page's sentences and labels, even if it is outdated. */
  holds(/** @type {Decision} */ made) {
    const [useList] = this.locate(made) ?? [];
    if (!useList) return false;
    const isKnown = (/** @type {string} */ label) => !!labelNamed(useList, label.trim());
    return this.fits(made) || !made.label || made.label.split(";").some(isKnown);
  }

  /** Returns the stamp that tells `merge` which sample and queue this page has, or "". */
  roundOf(/** @type {Subject} */ subject) {
    const [useList, at = 0] = this.locate(subject) ?? [];
    return useList?.rounds?.[at] ?? "";
  }

  /** Returns a subject's sentence as this page shows it. Another packet may have shown more. */
  sentenceOf(/** @type {Subject} */ subject) {
    const [useList, at] = /** @type {[UseList, number]} */ (this.locate(subject));
    const [before, target, after] = useList.word.sentences[at];
    const [left, right] = [[...before].slice(-MOST_CONTEXT), [...after].slice(0, MOST_CONTEXT)];
    return `${left.join("")}«${target}»${right.join("")}`;
  }
}
