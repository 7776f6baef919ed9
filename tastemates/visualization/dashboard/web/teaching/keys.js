// @ts-check
// The keyboard, and a presenter's clicker.

/** @import { App } from "../link/types.js" */

export const KEYS = "Space plays and pauses, ← and → step (ten with Shift), P presents, Escape steps out.";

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
function actionFor(app, { key, target, shiftKey, ctrlKey, metaKey, altKey }) {
  const isIn = (/** @type {string} */ selector) => target instanceof Element && target.closest(selector);
  if (ctrlKey || metaKey || altKey || isIn("dialog")) return undefined;
  if (key === "Escape") return () => app.stepOut();
  if (isIn("select, input:not([type=range])")) return undefined;
  if (key === " ") return isIn("button, summary") ? undefined : () => app.setPlaying(!app.isPlaying);
  if (key.toLowerCase() === "p") return () => app.present(!app.isPresenting);
  if (key === "PageDown" && app.isPresenting) return () => app.guide.goOn();
  const direction = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (!direction || isIn("input")) return undefined;
  return () => app.stepBy(direction * (shiftKey ? 10 : 1));
}
