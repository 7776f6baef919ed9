// @ts-check
// Recorded lessons that answer the page's requests in the server's stead. lessons/course.py makes them.
import { unpacked } from "../link/packets.js";
import { RecordedModel, unzipped } from "../link/recording.js";

/** @import { Listener, Message } from "../link/types.js" */
/** @typedef {{lesson: string, seed: string, isTrial: boolean, twins: object | null}} Entry */

/**
 * What plays the recording of a saved page: one run, or lessons.
 * @param {string} base64
 */
export async function openRecording(base64) {
  const text = atob(base64);
  const gzipped = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) gzipped[at] = text.charCodeAt(at);
  const recording = await unzipped(gzipped);
  const [[{ runs }, buffers]] = unpacked(recording);
  return { recording, model: runs ? new CourseModel(runs, buffers) : new RecordedModel(recording) };
}

class CourseModel {
  /** @type {Listener} */
  #listener = () => {};
  /** @type {RecordedModel | null} */
  #player = null;
  #runs;
  #buffers;
  #shown;

  /**
   * @param {Entry[]} runs
   * @param {Uint8Array[]} buffers
   */
  constructor(runs, buffers) {
    this.#runs = runs;
    this.#buffers = buffers;
    this.#shown = runs[0];
    this.course = {
      lessons: [...new Set(runs.map(({ lesson }) => lesson))],
      seeds: [...new Set(runs.map(({ seed }) => seed))],
    };
  }

  /** The run that is shown, for filming it. */
  get recording() {
    return this.#player?.recording;
  }

  /**
   * @param {string} _event
   * @param {Listener} listener
   */
  on(_event, listener) {
    this.#listener = listener;
  }

  off() {
    this.#listener = () => {};
  }

  /** @param {Message} request */
  async send(request) {
    const wanted = this.#wanted(request);
    if (wanted || !this.#player) {
      this.#shown = wanted ?? this.#shown;
      this.#player = new RecordedModel(await unzipped(this.#buffers[this.#runs.indexOf(this.#shown)].slice()));
    }
    const isTrial = request.action === "trial";
    const start = isTrial ? { action: "go", step: this.#player.end.page.lessons[this.#shown.lesson].trial.step } : {};
    const reply = this.#player.answer({ ...request, ...start });
    const twins = request.action === "twins" ? this.#shown.twins : null;
    setTimeout(() => this.#listener({ ...reply, twins, isResumed: isTrial }, []));
  }

  /**
   * The other run that a request asks for, if any.
   * @param {Message} request
   */
  #wanted({ action, name, newSeed }) {
    if (!["lesson", "reset", "trial"].includes(action)) return undefined;
    const { seeds } = this.course;
    const seed = seeds[(seeds.indexOf(this.#shown.seed) + (newSeed ? 1 : 0)) % seeds.length];
    const lesson = action === "lesson" ? name : this.#shown.lesson;
    return this.#runs.find((run) => run.lesson === lesson && run.seed === seed && run.isTrial === (action === "trial"));
  }
}
