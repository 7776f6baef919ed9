// @ts-check
// The entry of the widget on the Solara page that `tastemates dashboard` serves.
import { App } from "../main.js";
import { followEdits } from "../own/reloading.js";
import { firstAddress, keepAddress } from "./address.js";
import { SocketModel } from "./socket.js";

export default {
  /** @param {{model: {widget_manager: {kernel: {dispose: () => void}}}, el: HTMLElement}} widget */
  render({ model: widget, el }) {
    const model = new SocketModel(firstAddress());
    const app = new App(model, { ownsPage: true });
    app.onframe = keepAddress(app);
    model.onreturn = () => app.connection.send({ action: "hello" });
    followEdits(app, model);
    document.getElementById("loading")?.remove();
    el.classList.add("tm-page");
    el.append(app.element);
    // Solara has built the page. Its channel would now only hold a thread of the server, and fail beside ours.
    setTimeout(() => widget.widget_manager.kernel.dispose(), 1000);
  },
};
