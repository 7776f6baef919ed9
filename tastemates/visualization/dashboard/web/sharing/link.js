// @ts-check
// The link to this run at this step, and what it cannot do.
import { h, setText } from "../dom.js";

/** @import { App, Data } from "../link/types.js" */

const IS_LOCAL = /^(localhost|127\.|\[::1\])/;

export class LinkBox {
  /** @param {App} app */
  constructor(app) {
    this.field = h("input", { readonly: "", "aria-label": "Link to this run" });
    this.note = h("p.tm-soft", { "data-fact": "link" });
    const copy = async () => {
      this.field.select();
      try {
        await navigator.clipboard.writeText(this.field.value);
        app.say("The link is copied.");
      } catch {
        app.say("The link is selected. Copy it with Ctrl-C."); // browsers keep the clipboard from plain http
      }
    };
    const row = h("div.tm-file", {}, h("button", { onclick: copy }, "Copy link"), this.field);
    this.element = h("div", {}, row, this.note);
  }

  /** @param {Data} data */
  update({ address, run }) {
    const link = `${location.href.split("#")[0]}#${address}`;
    if (this.field.value !== link) this.field.value = link;
    const notes = ["It opens this run at this step."];
    if (run.files.length) notes.push(`It cannot carry ${run.files.join(" and ")}: send that too, or the Scenario.`);
    if (IS_LOCAL.test(location.hostname))
      notes.push("It works only for someone who runs Tastemates on their own computer.");
    setText(this.note, notes.join(" "));
  }
}
