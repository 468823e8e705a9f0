// Warns that a page's conclusion is about another view than the one on screen.

import { button, element } from "./elements.js";

/** @type {WeakMap<Element, HTMLElement>} */
const notices = new WeakMap();

/**
 * Shows or hides, under a conclusion, a notice such as "This conclusion is about layer 5. You are
 * viewing layer 8." with a button that returns to that view. Call it whenever the page draws.
 * @param {Element} conclusion
 * @param {object} views
 * @param {string} views.about The view that the conclusion describes, such as "layer 5".
 * @param {string} views.viewing The view on screen. If it equals `about`, there is no notice.
 * @param {() => void} views.goBack Shows the view that the conclusion describes.
 */
export function noteOtherView(conclusion, { about, viewing, goBack }) {
  const notice = notices.get(conclusion) ?? element("p", { className: "other-view" });
  if (!notice.isConnected) conclusion.after(notice);
  notices.set(conclusion, notice);
  notice.role = "status";
  notice.hidden = viewing === about;
  conclusion.classList.toggle("about-other-view", !notice.hidden);
  const text = `This conclusion is about ${about}. You are viewing ${viewing}. `;
  notice.replaceChildren(...(notice.hidden ? [] : [text, button("Return to that view", goBack)]));
}
