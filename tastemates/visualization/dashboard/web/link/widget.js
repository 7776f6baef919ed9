// @ts-check
// The entry of the widget in a notebook, and in a user's own Solara app.
import { App } from "../main.js";
import { firstAddress, keepAddress } from "./address.js";
import { InsistentModel } from "./channel.js";

/** @import { Channel } from "./types.js" */

const MS_OF_REST = 200;

export default {
  /** @param {{model: Channel, el: HTMLElement}} widget */
  render({ model: channel, el }) {
    const isInSolara = Boolean(document.getElementById("vue-app-template"));
    // The first dashboard of a Solara page has its address. One that takes its place has new arguments.
    const { dataset } = document.documentElement;
    const hasLinks = isInSolara && dataset.tastemates !== "linked";
    const address = hasLinks && !dataset.tastemates ? firstAddress() : "";
    const model = new InsistentModel(channel, isInSolara ? "reload the page" : "run this cell again", address);
    const app = new App(model, { hasLinks });
    const closing = new AbortController();
    if (hasLinks) {
      dataset.tastemates = "linked";
      app.onframe = keepAddress(app, closing.signal);
    }
    // While the run plays, Python leaves out some drawings of the components beside it.
    let timer = 0;
    model.onreply = ({ componentsLag }) => {
      clearTimeout(timer);
      const catchUp = () => !app.isPlaying && app.connection.isIdle && app.connection.send({ action: "hello" });
      if (componentsLag) timer = setInterval(catchUp, MS_OF_REST);
    };
    el.append(app.element);
    return () => {
      if (hasLinks) dataset.tastemates = "free";
      clearTimeout(timer);
      closing.abort();
      app.close();
    };
  },
};
