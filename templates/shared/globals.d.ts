// The global functions that scripts call. There is also `receiveData`, which only data files call.

/** Draws a Vega or Vega-Lite spec. static/vega.js defines it. */
declare function vegaEmbed(
  container: HTMLElement,
  spec: object,
  options: object,
): Promise<{ view: unknown; vgSpec: object; finalize(): void }>;

/** Returns a URL for a file packed in a single-file site. Other sites do not define it. */
declare const packedAddress: ((path: string) => Promise<string>) | undefined;
