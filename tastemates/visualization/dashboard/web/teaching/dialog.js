// @ts-check
// A window over the page. Escape or its button closes it.
import { h } from "../dom.js";

/**
 * @param {HTMLElement} parent
 * @param {string} title
 * @param {HTMLElement[]} content
 * @returns {HTMLDialogElement}
 */
export function openDialog(parent, title, content) {
  const close = h("button", { onclick: () => dialog.close() }, "Close");
  const head = h("div.tm-head", {}, h("h2", {}, title), close);
  const dialog = h("dialog.tm-dialog", { "aria-label": title, onclose: () => dialog.remove() }, head, content);
  parent.append(dialog);
  dialog.showModal();
  return dialog;
}
