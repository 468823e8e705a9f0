// Keeps form controls in step with the URL fragment. It handles every control that has the
// attribute data-state, and uses the control's id as its key in the fragment.

import { allOf } from "./elements.js";

/** @import { ViewState } from "./page.js" */

/** Returns a control's value, which is "on" or "off" for a checkbox. */
function controlValue(/** @type {HTMLInputElement} */ control) {
  return control.type === "checkbox" ? (control.checked ? "on" : "off") : control.value;
}

export class Controls {
  /** @param {ViewState} state */
  constructor(state) {
    this.state = state;
    this.controls = allOf("[data-state]");
    // A browser may have restored values from an earlier visit.
    for (const form of document.forms) form.reset();
    this.defaults = new Map(this.controls.map((control) => [control.id, controlValue(control)]));
    for (const control of this.controls) {
      control.oninput = () => {
        const value = controlValue(control);
        state.set({ [control.id]: value === this.defaults.get(control.id) ? "" : value });
      };
    }
  }

  /**
   * Shows the fragment's values in the controls, and returns them. If a control cannot hold
   * its value, such as an option that does not exist, it gets its default.
   * @returns {Record<string, string>}
   */
  read() {
    for (const control of this.controls) {
      const usual = this.defaults.get(control.id) ?? "";
      const value = this.state.get(control.id) || usual;
      if (control.type === "checkbox") control.checked = value === "on";
      else control.value = value;
      if (!control.value) control.value = usual;
    }
    return Object.fromEntries(this.controls.map((control) => [control.id, controlValue(control)]));
  }
}
