// @ts-check
// With --reload, the server says when the user's file was saved, and the page asks for the run again.

/** @import { App } from "../link/types.js" */
/** @import { SocketModel } from "../link/socket.js" */

/**
 * The run of the old code is pinned, unless the user has pinned one themselves.
 * @param {App} app
 * @param {SocketModel} model
 */
export function followEdits(app, model) {
  /** @type {unknown} */
  let pinnedByUs = null;
  model.onedited = () => {
    if (!app.connection.isAsking("reload")) app.send({ action: "reload" });
  };
  model.onreply = ({ replacesRun }) => {
    const { charts, data } = app;
    if (!replacesRun || !data?.step || (charts.pinned && charts.pinned !== pinnedByUs)) return;
    charts.pin(data);
    pinnedByUs = charts.pinned;
  };
}
