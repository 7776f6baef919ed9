// @ts-check
// The entry of the Jupyter widget.
import { App } from "../main.js";

export default {
  /** @param {{model: object, el: HTMLElement}} widget */
  render({ model, el }) {
    const app = new App(model, {});
    el.append(app.element);
    return () => app.close();
  },
};
