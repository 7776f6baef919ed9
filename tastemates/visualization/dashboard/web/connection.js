// Requests to the server, one at a time and in order.

const ARRAYS = { float32: Float32Array, int32: Int32Array, bytes: Uint8Array };

export class Connection {
  constructor(model, onreply) {
    [this.model, this.queue, this.sentAt] = [model, [], null];
    this.viewer = Math.random().toString(36).slice(2);
    this.listener = (reply, buffers) => {
      if (reply.viewer !== this.viewer) return;
      const arrays = {};
      reply.buffers.forEach(([name, type], place) => {
        const { buffer, byteOffset, byteLength } = buffers[place];
        arrays[name] = new ARRAYS[type](buffer.slice(byteOffset, byteOffset + byteLength));
      });
      this.sentAt = null;
      onreply(reply, arrays);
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

  send(request, buffers = []) {
    this.queue.push([request, buffers]);
    this.flush();
  }

  flush() {
    if (this.sentAt !== null || !this.queue.length) return;
    const [request, buffers] = this.queue.shift();
    this.sentAt = performance.now();
    this.model.send({ ...request, viewer: this.viewer }, undefined, buffers);
  }

  close() {
    this.model.off("msg:custom", this.listener);
  }
}
