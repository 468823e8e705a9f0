// Runs before a page's scripts. It records every Vega view, and keeps downloads in the page.

const views = [];
let embed;
Object.defineProperty(window, "vegaEmbed", {
  set(given) {
    embed = given;
  },
  get: () => async (container, spec, options) => {
    const embedded = await embed(container, spec, options);
    views.push({ container, view: embedded.view, isDownload: options.renderer === "none" });
    return embedded;
  },
});

let receive;
const blobs = new Map();
const createObjectURL = URL.createObjectURL;
URL.createObjectURL = (blob) => {
  const address = createObjectURL(blob);
  blobs.set(address, blob);
  return address;
};
HTMLAnchorElement.prototype.click = async function () {
  receive({ name: this.download, text: await blobs.get(this.href).text() });
};

/** Presses a download button, and returns the file's name and text. */
function press(menu, kind) {
  return new Promise((resolve, reject) => {
    receive = resolve;
    setTimeout(() => reject(new Error(`No ${kind} was downloaded`)), 30000);
    [...menu.querySelectorAll("button")].find((button) => button.textContent === kind).click();
  });
}

/**
 * Lists what a view draws. Each item's `box` is the part of it that is not cropped, as left, top,
 * right and bottom from the plot's corner, or null if none of it can be seen.
 */
async function itemsOf(view) {
  const [, width, height] = /width="([\d.]+)" height="([\d.]+)"/.exec(await view.toSVG());
  const [left, top] = [view.padding().left, view.padding().top].map(
    (padding, axis) => -padding - view.origin()[axis],
  );
  const items = [];
  const within = (box, { x1, y1, x2, y2 }, x, y) => [
    Math.max(box[0], x1 + x),
    Math.max(box[1], y1 + y),
    Math.min(box[2], x2 + x),
    Math.min(box[3], y2 + y),
  ];
  const visit = (mark, x, y, outer) => {
    const room = mark.clip ? within(outer, mark.bounds, x, y) : outer;
    for (const item of mark.items) {
      if (mark.marktype === "group") {
        for (const inner of item.items) visit(inner, x + (item.x ?? 0), y + (item.y ?? 0), room);
        continue;
      }
      const isPath = ["line", "area", "trail"].includes(mark.marktype);
      const box = within(room, isPath ? mark.bounds : item.bounds, x, y);
      const isSeen = box[0] <= box[2] && box[1] <= box[3] && item.opacity !== 0 && item.size !== 0;
      items.push({
        role: mark.role,
        type: mark.marktype,
        text: [item.text ?? []].flat().join(" "),
        colours: [item.fill, item.stroke].filter((colour) => typeof colour === "string").map(rgb),
        box: isSeen ? box : null,
      });
      if (isPath) break;
    }
  };
  visit(view.scenegraph().root, 0, 0, [left, top, left + Number(width), top + Number(height)]);
  return items;
}

const painter = new OffscreenCanvas(1, 1).getContext("2d");

/** Returns any CSS colour in one notation. */
function rgb(colour) {
  painter.fillStyle = colour;
  return painter.fillStyle;
}

/** For each chart on the page: the items of each of its panels, and its SVG and CSV downloads. */
window.inspectCharts = async (withTables) => {
  const charts = [];
  for (const menu of document.querySelectorAll(".downloads")) {
    if (!menu.checkVisibility()) continue;
    const place = (menu.parentElement.matches("figcaption") ? menu.parentElement : menu)
      .previousElementSibling;
    const live = new Map(views.map(({ container, view }) => [container, view]));
    const panels = [];
    for (const [container, view] of live) {
      if (place.contains(container)) panels.push(await itemsOf(view));
    }
    const svg = await press(menu, "SVG");
    const saved = await itemsOf(views.findLast(({ isDownload }) => isDownload).view);
    charts.push({ panels, saved, svg, csv: withTables ? await press(menu, "Data") : null });
  }
  return charts;
};
