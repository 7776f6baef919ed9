// @ts-check
// Keeps the run in the browser's address, and opens an address that is pasted there.

/** @import { App } from "./types.js" */

const MS_BETWEEN_WRITES = 500; // browsers refuse more than a few a second

/**
 * @param {App} app
 * @returns {() => void} What to call after each frame.
 */
export function keepAddress(app) {
  let writtenAt = 0;
  let timer = 0;
  let written = "";
  const write = () => {
    timer = 0;
    const address = app.data?.address;
    if (!address || address === written) return;
    history.replaceState(null, "", `#${address}`);
    written = address;
    writtenAt = performance.now();
  };
  addEventListener("hashchange", ({ newURL }) => {
    const address = new URL(newURL).hash.slice(1);
    clearTimeout(timer);
    timer = 0;
    written = "";
    app.restart(address ? { action: "open", address } : { action: "hello" });
  });
  addEventListener("beforeunload", write);
  return () => {
    const wait = writtenAt + MS_BETWEEN_WRITES - performance.now();
    if (wait <= 0) write();
    else timer ||= setTimeout(write, wait);
  };
}
