// @ts-check
// The entry of a saved page, which has a recording in it.
import { App } from "../main.js";
import { RecordedModel, unzipped } from "./recording.js";

async function start() {
  const written = document.getElementById("recording")?.textContent ?? "";
  const recording = await unzipped(Uint8Array.from(atob(written), (each) => each.charCodeAt(0)));
  return new App(new RecordedModel(recording), { recording, ownsPage: true });
}

start().then((app) => document.body.append(app.element));
