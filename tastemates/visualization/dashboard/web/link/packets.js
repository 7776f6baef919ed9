// @ts-check
// Messages with binary buffers as bytes. frames/packets.py is the other end.

/** @import { Message } from "./types.js" */

const ARRAYS = { float32: Float32Array, int32: Int32Array, bytes: Uint8Array };

/**
 * @param {Message} message
 * @param {ArrayBuffer[]} buffers
 */
export function pack(message, buffers) {
  const head = new TextEncoder().encode(JSON.stringify([message, buffers.map((each) => each.byteLength)]));
  const parts = [new Uint8Array(Uint32Array.of(head.length).buffer), head, ...buffers.map((b) => new Uint8Array(b))];
  // A Blob would be shorter to write, but is sent by way of another process.
  const packet = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    packet.set(part, at);
    at += part.length;
  }
  return packet;
}

/**
 * The packets that follow one another in these bytes.
 * @param {ArrayBuffer} bytes
 */
export function unpacked(bytes) {
  /** @type {[Message, Uint8Array[]][]} */
  const packets = [];
  let at = 0;
  const take = (/** @type {number} */ size) => {
    at += size;
    return new Uint8Array(bytes, at - size, size);
  };
  while (at < bytes.byteLength) {
    const headSize = new DataView(bytes, take(4).byteOffset).getUint32(0, true);
    const [message, sizes] = JSON.parse(new TextDecoder().decode(take(headSize)));
    packets.push([message, sizes.map(take)]);
  }
  return packets;
}

/**
 * A message's buffers by name, each in its own type.
 * @param {Message} message
 * @param {ArrayBufferView[]} buffers
 */
export function arraysOf(message, buffers) {
  /** @type {Message} */
  const arrays = {};
  for (const [place, [name, type]] of message.buffers.entries()) {
    const { buffer, byteOffset, byteLength } = buffers[place];
    const bytes = /** @type {ArrayBuffer} */ (buffer.slice(byteOffset, byteOffset + byteLength));
    arrays[name] = new ARRAYS[/** @type {keyof typeof ARRAYS} */ (type)](bytes);
  }
  return arrays;
}
