// @ts-check
// A widget's own channel, made to outlast a lost message. Solara drops what is sent while it is down.
//
// Requests are numbered, and the unanswered one is sent again. Python acts on each number once.

/** @import { Channel, Listener, Message } from "./types.js" */

const FIRST_WAIT_MS = 3000;
const LONGEST_WAIT_MS = 12_000;

export class InsistentModel {
  /** @type {[Message, ArrayBuffer[]] | null} */
  #unanswered = null;
  /** @type {Listener} */
  #hear = () => {};
  #number = 0;
  #timer = 0;

  /**
   * @param {Channel} channel
   * @param {string} remedy What to do if Python has stopped.
   * @param {string} address The run to open, if not the widget's own.
   */
  constructor(channel, remedy, address) {
    this.channel = channel;
    this.remedy = remedy;
    this.address = address;
    /** What keeps the page from working at the moment, if anything. */
    this.trouble = "";
    this.onreply = (/** @type {Message} */ _reply) => {};
  }

  /**
   * @param {string} event
   * @param {Listener} listener
   */
  on(event, listener) {
    this.#hear = (reply, buffers) => {
      const request = this.#unanswered?.[0];
      if (!request || reply.viewer !== request.viewer || reply.number !== request.number) return;
      clearTimeout(this.#timer);
      this.#unanswered = null;
      this.trouble = "";
      listener(reply, buffers);
      this.onreply(reply);
    };
    this.channel.on(event, this.#hear);
  }

  /** @param {string} event */
  off(event) {
    clearTimeout(this.#timer);
    this.channel.off(event, this.#hear);
  }

  /**
   * @param {Message} request
   * @param {undefined} _callbacks
   * @param {ArrayBuffer[]} buffers
   */
  send(request, _callbacks, buffers) {
    const link = this.#number ? {} : { lastAddress: this.address };
    this.#unanswered = [{ ...request, ...link, number: ++this.#number }, buffers];
    this.#transmit(FIRST_WAIT_MS);
  }

  /** @param {number} wait */
  #transmit(wait) {
    if (!this.#unanswered) return;
    if (wait > 2 * FIRST_WAIT_MS)
      this.trouble = `Still waiting for Python, and asking again. If it has stopped, ${this.remedy}.`;
    this.#timer = setTimeout(() => this.#transmit(Math.min(2 * wait, LONGEST_WAIT_MS)), wait);
    try {
      this.channel.send(this.#unanswered[0], undefined, this.#unanswered[1]);
    } catch {
      // The channel is closed, which the page will say.
    }
  }
}
