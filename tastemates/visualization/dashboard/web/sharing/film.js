// @ts-check
// The run as a film: a second page plays its recording out of sight, and the browser films that.
import { THEME } from "../colours.js";
import { h, saveFile } from "../dom.js";
import { RecordedModel } from "../link/recording.js";
import { openDialog } from "../teaching/dialog.js";
import { Poster, titleOf } from "./pictures.js";

/** @import { App } from "../link/types.js" */

const FORMATS = ["video/mp4;codecs=avc1", "video/webm;codecs=vp8", "video/webm", "video/mp4"];
const MS_PER_STEP = 60;
const SHORTEST_MS = 3000;
const LONGEST_MS = 24_000;
const REST_MS = 1500; // before the first step and after the last

/**
 * @param {App} app
 * @param {ArrayBuffer} recording
 */
export async function saveFilm(app, recording) {
  const mimeType = FORMATS.find((format) => globalThis.MediaRecorder?.isTypeSupported(format));
  if (!mimeType) return app.say("This browser cannot record a film. Save the web page instead.", true);
  const model = new RecordedModel(recording);
  const steps = model.steps.at(-1) ?? 0;
  if (!steps) return app.say("There is nothing to film yet. Play the run first.", true);

  const poster = new Poster(1280, 720, 1);
  const bar = h("progress", { "aria-label": "Filming" });
  const hint = h("p.tm-soft", {}, "It is saved when the run ends. Filming waits while this tab is hidden.");
  const dialog = openDialog(app.element, "Filming the run", [h("div.tm-film", {}, poster.canvas), bar, hint]);
  const studio = app.understudy(model, recording);
  studio.element.classList.add("tm-studio");
  studio.element.inert = true;
  document.body.append(studio.element);

  const recorder = new MediaRecorder(poster.canvas.captureStream(30), { mimeType, videoBitsPerSecond: 4e6 });
  const onvisibility = () => recorder.state !== "inactive" && (document.hidden ? recorder.pause() : recorder.resume());
  document.addEventListener("visibilitychange", onvisibility);
  const length = Math.min(Math.max(steps * MS_PER_STEP, SHORTEST_MS), LONGEST_MS);
  let [elapsed, last] = [-REST_MS, performance.now()];
  while (dialog.open && elapsed < length + REST_MS) {
    const now = await new Promise(requestAnimationFrame);
    const passed = Math.min(now - last, 100); // a slow machine makes the film longer, and skips nothing
    last = now;
    if (!studio.framesShown) continue;
    shoot(studio, poster);
    if (recorder.state === "inactive") recorder.start();
    elapsed += passed;
    bar.value = (elapsed + REST_MS) / (length + 2 * REST_MS);
    const step = Math.round(steps * Math.min(1, Math.max(0, elapsed / length)));
    if (step !== studio.data.step && studio.connection.isIdle) studio.goTo(step);
  }
  const name = `run-to-step-${steps}.${mimeType.includes("mp4") ? "mp4" : "webm"}`;
  if (dialog.open) recorder.ondataavailable = ({ data }) => saveFile(name, data);
  recorder.stop();
  document.removeEventListener("visibilitychange", onvisibility);
  dialog.close();
  studio.close();
  studio.element.remove();
}

/**
 * @param {App} studio
 * @param {Poster} poster
 */
function shoot({ stage, charts, data }, poster) {
  poster.begin(titleOf(data), data);
  poster.paste(stage.network.element, 0, 48);
  poster.write(charts.main.caption, 776, 110, "600 18px", THEME.ink);
  poster.paste(charts.main.canvas, 770, 136);
  poster.key(charts.main.key, 596, 826);
  poster.key(stage.key, 648);
}
