// @ts-check
// A websocket that comes back by itself, behind the methods of a widget's model.
//
// Requests are numbered, and the unanswered one is sent again after a break. The server acts on each
// number once. If it has lost the tab meanwhile, it rebuilds the run from the last address.
import { pack, unpacked } from "./packets.js";

/** @import { Listener, Message } from "./types.js" */

const GOODBYE = 4000;
const FULL = 4001;
const PATIENCE_MS = 5000;
const RECONNECTING = "Reconnecting to the server… The run goes on from this step as soon as it is back.";
const UNREACHED =
  "Still trying to reach the server. A proxy must pass websockets on, and may need --allow-host with its name.";

export class SocketModel {
  /** @type {WebSocket | null} */
  #socket = null;
  /** @type {[Message, ArrayBuffer[]] | null} */
  #unanswered = null;
  /** @type {Listener} */
  #listener = () => {};
  #key = crypto.getRandomValues(new Uint32Array(4)).join("-").padEnd(16, "-");
  #number = 0;
  #heardAt = 0;
  #retryAt = 0;
  #failures = 0;
  #patience = PATIENCE_MS;
  #hasSpoken = false;
  #wasAnswered = false;

  /** @param {string} address The run to open. */
  constructor(address) {
    this.address = address;
    /** What keeps the page from working at the moment, if anything. */
    this.trouble = "";
    this.onreturn = () => {};
    this.onedited = () => {};
    this.onreply = (/** @type {Message} */ _reply) => {};
    addEventListener("pagehide", () => this.#drop(GOODBYE));
    setInterval(() => this.#watch(), 200);
    this.#watch();
  }

  /**
   * @param {string} _event
   * @param {Listener} listener
   */
  on(_event, listener) {
    this.#listener = listener;
  }

  /**
   * @param {Message} request
   * @param {undefined} _callbacks
   * @param {ArrayBuffer[]} buffers
   */
  send(request, _callbacks, buffers) {
    this.#unanswered = [{ ...request, number: ++this.#number }, buffers];
    this.#transmit();
  }

  #transmit() {
    if (!this.#unanswered || this.#socket?.readyState !== WebSocket.OPEN) return;
    const [request, buffers] = this.#unanswered;
    this.#socket.send(pack(this.#hasSpoken ? request : { ...request, lastAddress: this.address }, buffers));
    this.#hasSpoken = true;
    this.#heardAt = performance.now();
  }

  // A network that goes away closes nothing. But a server at work sends a sign of life each second.
  #watch() {
    const now = performance.now();
    const isWaiting = this.#unanswered || this.#socket?.readyState === WebSocket.CONNECTING;
    if (this.#socket && isWaiting && now - this.#heardAt > this.#patience) {
      if (this.#socket.readyState === WebSocket.OPEN) this.#patience *= 2; // it may be a large file on a slow line
      this.#drop();
      this.#fail();
    }
    if (!this.#socket && now >= this.#retryAt) this.#connect();
  }

  #connect() {
    const url = new URL(`${location.origin}${location.pathname.replace(/\/?$/, "/")}socket?tab=${this.#key}`);
    url.protocol = url.protocol.replace("http", "ws");
    const socket = new WebSocket(url);
    socket.binaryType = "arraybuffer";
    socket.onopen = () => (this.#unanswered ? this.#transmit() : this.onreturn());
    socket.onmessage = ({ data }) => this.#hear(data);
    socket.onclose = ({ code, reason }) => {
      this.#drop();
      this.#fail();
      if (code === FULL) this.trouble = `This server is full: ${reason} tabs are open. Waiting for one to close…`;
    };
    this.#socket = socket;
    this.#hasSpoken = false;
    this.#heardAt = performance.now();
  }

  /** @param {ArrayBuffer | string} data */
  #hear(data) {
    if (data === "edited") return this.onedited();
    this.#heardAt = performance.now();
    this.#failures = 0;
    this.trouble = "";
    if (typeof data === "string") return;
    const [[reply, buffers]] = unpacked(data);
    if (reply.number !== this.#unanswered?.[0].number) return;
    this.#unanswered = null;
    this.#patience = PATIENCE_MS;
    this.#wasAnswered = true;
    this.address = reply.state?.address ?? this.address;
    this.onreply(reply);
    this.#listener(reply, buffers);
  }

  #fail() {
    this.#retryAt = performance.now() + Math.min(200 * 2 ** this.#failures++, 2000);
    this.trouble = this.#wasAnswered ? RECONNECTING : UNREACHED;
  }

  /** @param {number} [code] */
  #drop(code) {
    if (!this.#socket) return;
    Object.assign(this.#socket, { onopen: null, onmessage: null, onclose: null }).close(code);
    this.#socket = null;
    this.#retryAt = performance.now() + 1000;
  }
}
