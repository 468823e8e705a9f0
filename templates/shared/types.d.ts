// The shapes of the data that all sections share.

export type Point = [number, number];
export type Legend = { title: string; labels: { name: string; colour: string }[] };
export type ChartKey = { title?: string; legends?: Legend[] };
type Table = (string | number)[][];
export type ChartExtras = { key?: () => ChartKey; table?: () => Table | Promise<Table> };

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
