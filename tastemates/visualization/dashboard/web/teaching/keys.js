// @ts-check
// The keyboard, and a presenter's clicker.

/** @import { App } from "../link/types.js" */

export const KEYS =
  "Keys: Space plays and pauses, ← and → move one step (ten with Shift), P turns Present on and off, and Escape closes what is open.";

/**
 * @param {App} app
 * @param {HTMLElement | Document} scope In a notebook, keys outside the widget belong to the notebook.
 */
export function listenToKeys(app, scope) {
  scope.addEventListener("keydown", (event) => {
    const action = app.data && actionFor(app, /** @type {KeyboardEvent} */ (event));
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  });
  // After a click on Reset, Space should play, not reset once more.
  app.element.addEventListener("click", (/** @type {MouseEvent} */ { detail, target }) => {
    const isButton = target instanceof Element && target.closest("button") && !target.closest("dialog");
    if (detail && isButton) app.element.focus({ preventScroll: true });
  });
}

/**
 * @param {App} app
 * @param {KeyboardEvent} event
 * @returns {(() => void) | undefined}
 */
function actionFor(app, { key, target, repeat, shiftKey, ctrlKey, metaKey, altKey }) {
  const isIn = (/** @type {string} */ selector) => target instanceof Element && target.closest(selector);
  if (ctrlKey || metaKey || altKey) return undefined;
  if (app.isPresenting && (key === "PageDown" || key === "PageUp")) return repeat ? () => {} : () => click(app, key);
  if (isIn("dialog")) return undefined;
  if (key === "Escape") return () => app.stepOut();
  if (isIn("select, input:not([type=range])")) return undefined;
  if (key === " ") return isIn("button, summary") ? undefined : () => app.setPlaying(!app.isPlaying);
  if (key.toLowerCase() === "p") return () => app.present(!app.isPresenting);
  const direction = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (!direction || isIn("input")) return undefined;
  return () => app.stepBy(direction * (shiftKey ? 10 : 1));
}

/**
 * A clicker has two keys, and must never be left before a window that needs the mouse.
 * @param {App} app
 * @param {string} key
 */
function click(app, key) {
  const dialog = app.element.querySelector("dialog");
  const text = dialog?.querySelector(".tm-recap");
  const isRead = !text || text.scrollTop + text.clientHeight >= text.scrollHeight - 2;
  if (dialog && key === "PageDown" && isRead) dialog.close();
  else if (dialog) text?.scrollBy(0, (key === "PageDown" ? 0.9 : -0.9) * text.clientHeight);
  else if (key === "PageDown") app.guide.goOn();
  else app.guide.chooseNext();
}
