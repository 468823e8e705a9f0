// Adds a title and legends to a chart that is downloaded. On the page they are HTML beside the
// chart, so a picture of the chart alone would not say what it shows.

/** @import { ChartKey, Legend } from "./types.d.ts" */

const LEGEND_LINE = 44;

/**
 * Returns a Vega spec with a title and legends around it. The plot keeps its size, and the picture
 * grows to hold the rest.
 * @param {any} spec
 * @param {ChartKey} key
 */
export function withKey(spec, { title, notes = [], legends = [] }) {
  if (!title) throw new Error("a chart has no title for its download");
  const isCropped = (spec.autosize?.type ?? spec.autosize) === "none";
  const added = legends
    .filter((legend) => ("labels" in legend ? legend.labels : legend.ticks).length)
    .map((legend, at) => legendParts(legend, `key_${at}`));
  const characters = Math.max(60, (spec.width ?? 0) / 6.5) + (added.length ? 20 : 0);
  const ownTitle = [spec.title?.text ?? spec.title].flat().filter((text) => text?.trim);
  const subtitle = [...ownTitle, ...notes].flatMap((note) => wrapped(note, characters * 1.15));
  return {
    ...spec,
    background: "white",
    // "fit" would take the axes and legends out of the plot's width a second time.
    autosize: "pad",
    padding: 10,
    title: {
      text: wrapped(title, characters),
      ...(subtitle.length ? { subtitle } : {}),
      anchor: "start",
      frame: "bounds",
      fontSize: 13,
      subtitleFontSize: 11,
      subtitleColor: "#59626c",
      subtitlePadding: 5,
      offset: 12,
    },
    marks: isCropped ? [croppedGroup(spec)] : spec.marks,
    scales: [...(spec.scales ?? []), ...added.flatMap(({ scales }) => scales)],
    legends: [...(spec.legends ?? []), ...added.map(({ legend }) => legend)],
  };
}

/** Returns the four sides of a Vega padding, which may be one number. */
function marginsOf(/** @type {any} */ padding = 0) {
  const all = typeof padding === "number" ? padding : 0;
  return { left: all, top: all, right: all, bottom: all, ...(all ? {} : padding) };
}

/**
 * Returns a spec's marks as one group that ends where the chart on screen ends. Without it, the
 * download of a zoomed chart would also show the marks outside the view.
 * @param {any} spec
 */
function croppedGroup({ marks, width, height, padding }) {
  const { left, top, right, bottom } = marginsOf(padding);
  return {
    type: "group",
    clip: { path: `M${-left},${-top}H${width + right}V${height + bottom}H${-left}Z` },
    encode: { enter: { width: { value: width }, height: { value: height } } },
    marks,
  };
}

/**
 * Returns a Vega legend, and the two scales that give its colours and its text.
 * @param {Legend} legend
 * @param {string} name For the scales.
 */
function legendParts(legend, name) {
  const isList = "labels" in legend;
  const texts = isList ? legend.labels.map((label) => label.name) : legend.ticks;
  // Entries are numbered, because two labels may have the same name.
  const domain = [...texts.keys()];
  const colours = isList
    ? { type: "ordinal", domain, range: legend.labels.map(({ colour }) => colour) }
    : { type: "linear", domain: [0, texts.length - 1], range: legend.colours, interpolate: "rgb" };
  const lines = texts.map((text) => wrapped(text, LEGEND_LINE).join("\n"));
  const label = { text: { scale: `${name}_text`, field: "value" }, lineBreak: { value: "\n" } };
  const shape = isList
    ? { symbolType: "square", symbolLimit: texts.length, rowPadding: 3 }
    : { type: "gradient", values: domain, gradientLength: 120, gradientThickness: 12 };
  return {
    scales: [
      { name, ...colours },
      { name: `${name}_text`, type: "ordinal", domain, range: lines },
    ],
    legend: {
      fill: name,
      ...(legend.title ? { title: wrapped(legend.title, LEGEND_LINE) } : {}),
      ...shape,
      offset: 18,
      labelLimit: 0,
      titleLimit: 0,
      encode: { labels: { update: label } },
    },
  };
}

/**
 * Breaks text into lines at its spaces.
 * @param {string} text
 * @param {number} longest The most characters in a line, unless one word has more.
 */
export function wrapped(text, longest) {
  /** @type {string[]} */
  const lines = [];
  for (const word of text.split(/[ \t\r\n]+/).filter(Boolean)) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < longest) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}
