// @ts-check
// The entry of a saved page, which has a recording in it.
import { App } from "../main.js";
import { openRecording } from "../teaching/course.js";

async function start() {
  const { model, recording } = await openRecording(document.getElementById("recording")?.textContent ?? "");
  return new App(model, { recording, ownsPage: true });
}

start().then((app) => document.body.append(app.element));
