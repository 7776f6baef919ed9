// @ts-check
// The entry of a page of its own: served by `tastemates dashboard`, or saved with a recording in it.
import { App } from "../main.js";
import { firstAddress, keepAddress } from "./address.js";
import { RecordedModel, unzipped } from "./recording.js";
import { SocketModel } from "./socket.js";

async function start() {
  const written = document.getElementById("recording")?.textContent;
  if (written) {
    const recording = await unzipped(Uint8Array.from(atob(written), (each) => each.charCodeAt(0)));
    return new App(new RecordedModel(recording), { recording, ownsPage: true });
  }
  const model = new SocketModel(firstAddress());
  const app = new App(model, { ownsPage: true });
  app.onframe = keepAddress(app);
  model.onreturn = () => app.connection.send({ action: "hello" });
  return app;
}

start().then((app) => document.body.append(app.element));
