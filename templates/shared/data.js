// Loads the site's data files on demand. A page opened from disk may not use fetch, so each data
// file is a script that passes its content to `receiveData`.

import { element } from "./elements.js";
import { inflated } from "./inflating.js";

/** @type {Map<string, any>} */
const receivedData = new Map();
/** @type {Map<string, Promise<any>>} */
const requestedData = new Map();

/**
 * Stores a data file's content. It is a global, because each data file is one call to it.
 * @param {string} path
 * @param {any} value
 */
function receiveData(path, value) {
  receivedData.set(path, value);
}
Object.assign(globalThis, { receiveData });

/** Returns the address of one of the site's files, also when the site is a single file. */
async function addressOf(/** @type {string} */ path) {
  return typeof packedAddress === "function" ? packedAddress(path) : path;
}

/**
 * Returns a data file's content. After a failure, the next call tries to load the file again.
 * @param {string} path
 * @returns {Promise<any>}
 */
export function loadData(path) {
  const request =
    requestedData.get(path) ??
    receive(path).then(inflated, (error) => {
      requestedData.delete(path);
      throw error;
    });
  requestedData.set(path, request);
  return request;
}

/** Runs a data file and returns its content. A review packet has already run all its files. */
async function receive(/** @type {string} */ path) {
  if (!receivedData.has(path)) {
    const script = element("script", { src: await addressOf(path) });
    await new Promise((resolve) => {
      script.onload = script.onerror = resolve;
      document.head.append(script);
    });
    script.remove();
  }
  if (receivedData.has(path)) return receivedData.get(path);
  throw new Error(`${path} is missing or damaged. Copy or unpack the whole site`);
}
