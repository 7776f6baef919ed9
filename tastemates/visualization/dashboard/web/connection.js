// Requests to the server, one at a time and in order.
import { arraysOf } from "./link/packets.js";

export class Connection {
  constructor(model, onreply) {
    [this.model, this.queue, this.sentAt] = [model, [], null];
    this.viewer = Math.random().toString(36).slice(2);
    this.listener = (reply, buffers) => {
      if (reply.viewer !== this.viewer) return;
      if (reply.progress) {
        this.progress = reply.progress;
        return this.transmit(this.isHalted ? { action: "halt" } : { ...this.request, goesOn: true }, []);
      }
      this.sentAt = this.progress = null;
      onreply(reply, reply.arrays ?? arraysOf(reply, buffers));
      this.flush();
    };
    model.on("msg:custom", this.listener);
  }

  get isIdle() {
    return this.sentAt === null && !this.queue.length;
  }

  get secondsWaited() {
    return this.sentAt === null ? 0 : (performance.now() - this.sentAt) / 1000;
  }

  isAsking(action) {
    return (this.sentAt !== null && this.request.action === action) || this.queue.some(([each]) => each.action === action);
  }

  halt() {
    this.isHalted = true;
  }

  withdraw(action) {
    this.queue = this.queue.filter(([each]) => each.action !== action);
    if (this.isAsking(action)) this.halt();
  }

  send(request, buffers = []) {
    this.queue.push([request, buffers]);
    this.flush();
  }

  flush() {
    if (this.sentAt !== null || !this.queue.length) return;
    const [request, buffers] = this.queue.shift();
    [this.request, this.isHalted] = [request, false];
    this.transmit(request, buffers);
  }

  transmit(request, buffers) {
    this.sentAt = performance.now();
    this.model.send({ ...request, viewer: this.viewer }, undefined, buffers);
  }

  close() {
    this.model.off("msg:custom", this.listener);
  }
}
