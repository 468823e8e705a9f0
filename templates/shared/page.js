// Starts a page's script, and keeps the reader's view in the URL fragment so that it can be shared.

import { loadData } from "./data.js";
import { allOf, byId } from "./elements.js";

/** Calls `start` with the page's data once the document is ready, and shows any failure. */
export function startPage(/** @type {(data: any) => Promise<void>} */ start) {
  const begin = () => {
    const main = /** @type {HTMLElement} */ (document.querySelector("main"));
    for (const form of allOf("form.controls")) form.onsubmit = (event) => event.preventDefault();
    loadData(main.dataset.page ?? "")
      .then(start)
      .then(() => main.setAttribute("data-ready", ""), showFailure);
  };
  if (typeof packedAddress === "function") begin();
  else document.addEventListener("DOMContentLoaded", begin);
}

/** Shows an error at the top of the page. */
export function showFailure(/** @type {Error} */ error) {
  byId("failure").textContent = `This page could not be drawn: ${error.message}.`;
  byId("failure").hidden = false;
  console.error(error);
}

/** A page's view, kept in the URL fragment. Changes are drawn one at a time, the latest last. */
export class ViewState {
  /** @param {() => Promise<void> | void} draw */
  constructor(draw) {
    this.draw = draw;
    /** The fragment as it was last read or written. */
    this.address = location.hash;
    this.values = new URLSearchParams(location.hash.slice(1));
    this.drawing = Promise.resolve();
    this.waiting = 0;
    this.saveTimer = 0;
    addEventListener("hashchange", () => {
      this.address = location.hash;
      this.values = new URLSearchParams(location.hash.slice(1));
      this.redraw();
    });
    let width = innerWidth;
    addEventListener("resize", () => {
      // A phone's address bar changes the height at every scroll.
      if (width !== innerWidth) this.redraw();
      width = innerWidth;
    });
  }

  /** Returns a key's value, or "". */
  get(/** @type {string} */ key) {
    return this.values.get(key) ?? "";
  }

  /**
   * Changes keys of the fragment, and redraws.
   * @param {Record<string, string | number>} changes An empty string removes a key.
   */
  set(changes) {
    for (const [key, value] of Object.entries(changes)) {
      if (value === "") this.values.delete(key);
      else this.values.set(key, String(value));
    }
    // Browsers refuse to change the address many times a second.
    this.saveTimer ||= setTimeout(() => {
      this.saveTimer = 0;
      // A link that was just followed has changed the address, and its event is yet to come.
      if (location.hash !== this.address) return;
      history.replaceState(null, "", `#${this.values}`);
      this.address = location.hash;
    }, 120);
    return this.redraw();
  }

  /** Queues a drawing, and returns a promise that resolves when it is done. */
  redraw() {
    this.waiting += 1;
    document.body.ariaBusy = "true";
    this.drawing = this.drawing
      .then(() => (this.waiting === 1 ? this.draw() : undefined))
      .catch(showFailure)
      .then(() => {
        this.waiting -= 1;
        document.body.ariaBusy = String(this.waiting > 0);
      });
    return this.drawing;
  }
}
