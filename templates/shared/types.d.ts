// The types that the scripts of all sections share.

export type Point = [number, number];

/** A legend that names each colour. */
export type ColourList = { title: string; labels: { name: string; colour: string }[] };
/** A legend for a continuous scale. `colours` and `ticks` are evenly spaced, from low to high. */
export type ColourRamp = { title: string; colours: string[]; ticks: string[] };
export type Legend = ColourList | ColourRamp;
/** What a downloaded picture says about itself. Each note starts a line under the title. */
export type ChartKey = { title: string; notes?: string[]; legends?: Legend[] };
/** Rows of cells, of which the first names the columns. */
export type Table = (string | number)[][];
/**
 * What a chart's downloads need besides its spec. Both are called at the moment of downloading,
 * and describe what is then in view. Without `table`, the CSV holds the spec's own data.
 */
export type ChartExtras = { key: () => ChartKey; table?: () => Table | Promise<Table> };

/** `label` is the corpus's own value. Readers see `name` first, and `detail` beside it. */
export type Label = { label: string; name: string; detail: string; colour: string; count: number };
/** A kind of label, such as sense. */
export type Tag = {
  name: string;
  title: string;
  labels: Label[];
  /** For each use, the positions of its labels in `labels`. */
  values: number[][];
  /** Its place among the bars beside a matrix, counted from the inside, or null for no bar. */
  bar: number | null;
};
/** The text before the target, the target, and the text after it. */
export type Sentence = [string, string, string];
/** A studied word, with an id and a sentence for each of its uses. */
export type Word = { name: string; ids: string[]; sentences: Sentence[]; tags: Tag[] };
