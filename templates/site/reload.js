// The live reload of `wordstrata serve`, which adds this script to every page that it serves.
// It polls the preview server, reloads the page after a new build, and shows a failed build's error.

import { element } from "../shared/elements.js";

const WAIT_IN_MILLISECONDS = 150;
const MILLISECONDS_TO_LEAVE = 5000;

const { version } = /** @type {HTMLElement} */ (document.currentScript).dataset;
const banner = element("p", { id: "preview-status", role: "status", hidden: true });
banner.style.cssText =
  "position: fixed; inset: auto 0 0; z-index: 99; margin: 0; padding: 10px 20px; color: #fff;" +
  "font: 15px/1.4 system-ui, sans-serif; white-space: pre-wrap";
document.body.append(banner);

// A reload would cancel a link that is being followed, so reloading pauses when the page is left.
// The pause must end, because a download fires the same event and the page then stays open.
let leavingUntil = 0;
addEventListener("beforeunload", () => {
  leavingUntil = Date.now() + MILLISECONDS_TO_LEAVE;
});

/** Shows a message at the foot of the window, or hides it if `text` is empty. */
function say(/** @type {string} */ text, isError = false) {
  if (banner.textContent !== text) banner.textContent = text;
  banner.hidden = !text;
  banner.style.background = isError ? "#a32014" : "#1f2328";
}

/** Fetches the server's state, reloads or shows a message, and schedules the next request. */
async function ask() {
  try {
    const state = await (await fetch("/_preview/state")).json();
    if (state.version !== version && Date.now() > leavingUntil) return location.reload();
    const kept = version ? "\nThis is the last site that could be built." : "";
    if (state.error) say(`Error: ${state.error}${kept}`, true);
    else say(state.building ? "Building…" : "");
  } catch {
    say("The preview has stopped.");
  }
  setTimeout(ask, WAIT_IN_MILLISECONDS);
}

ask();
