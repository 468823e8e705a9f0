// The shapes of the data that all sections share.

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

export type Label = { label: string; name: string; detail: string; colour: string; count: number };
export type Tag = {
  name: string;
  title: string;
  labels: Label[];
  values: number[][];
  bar: number | null;
};
/** The text before the target, the target, and the text after it. */
export type Sentence = [string, string, string];
export type Word = { name: string; ids: string[]; sentences: Sentence[]; tags: Tag[] };
