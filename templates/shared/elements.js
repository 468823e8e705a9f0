// Short ways to make and find the elements of a page.

/**
 * Makes an element. Strings among the children become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Name
 * @param {Name} name
 * @param {Partial<Omit<HTMLElementTagNameMap[Name], "style">>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Name]}
 */
export function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

/**
 * Makes a button. A description becomes its tooltip and its accessible name.
 * @param {string} text
 * @param {() => void} onclick
 * @param {string} [description]
 */
export function button(text, onclick, description) {
  const made = element("button", { type: "button", onclick }, text);
  if (description) made.title = made.ariaLabel = description;
  return made;
}

/**
 * Makes an SVG element.
 * @param {string} name
 * @param {...Node} children
 */
export function svgElement(name, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  made.append(...children);
  return /** @type {SVGElement} */ (made);
}

/** Returns the element with this id, which must exist. */
export function byId(/** @type {string} */ id) {
  // Typed as an input, which has all that the callers use of any element.
  return /** @type {HTMLInputElement} */ (document.getElementById(id));
}

/** Returns the elements that match a selector. */
export function allOf(/** @type {string} */ selector) {
  return /** @type {HTMLInputElement[]} */ ([...document.querySelectorAll(selector)]);
}
