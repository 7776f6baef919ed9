// @ts-check
// Keeps the run in the browser's address, and opens an address that is pasted there.

/** @import { App } from "./types.js" */

const MS_BETWEEN_WRITES = 500; // browsers refuse more than a few a second
const LAST = "tastemates: the address on leaving";

/** The address to open. The browser's own lags a little, so a reload asks what was shown last. */
export function firstAddress() {
  const [arrival] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  try {
    const shown = sessionStorage.getItem(LAST);
    sessionStorage.removeItem(LAST);
    if (arrival?.type === "reload" && shown) return shown;
  } catch {
    // A browser may forbid storage.
  }
  return location.hash.slice(1);
}

/**
 * @param {App} app
 * @param {AbortSignal} [signal] Ends it.
 * @returns {() => void} What to call after each frame.
 */
export function keepAddress(app, signal) {
  let writtenAt = 0;
  let timer = 0;
  let written = "";
  const write = () => {
    timer = 0;
    const address = app.data?.address;
    if (!address || address === written || signal?.aborted) return;
    history.replaceState(null, "", `#${address}`);
    written = address;
    writtenAt = performance.now();
  };
  addEventListener(
    "hashchange",
    ({ newURL }) => {
      const address = new URL(newURL).hash.slice(1);
      clearTimeout(timer);
      timer = 0;
      written = "";
      app.restart(address ? { action: "open", address } : { action: "hello" });
    },
    { signal },
  );
  addEventListener(
    "pagehide",
    () => {
      try {
        sessionStorage.setItem(LAST, timer ? app.data.address : location.hash.slice(1));
      } catch {
        // Then a reload may be half a second behind.
      }
    },
    { signal },
  );
  return () => {
    const wait = writtenAt + MS_BETWEEN_WRITES - performance.now();
    if (wait <= 0 && !timer) write();
    else timer ||= setTimeout(write, wait);
  };
}
