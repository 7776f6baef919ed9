// @ts-check
// What the class's server sends; live_class/views.py makes it.

/**
 * @typedef {object} Result
 * @property {string} headline
 * @property {string} explanation
 * @property {string} [own]
 * @property {number} leaders_share
 * @property {number} random_share
 * @property {number | null} gain
 * @property {number} low
 * @property {number} high
 */

/** @typedef {{name: string, isSimulated: boolean, cards: number}} Person */
/** @typedef {{people: Person[], links: [number, number][]}} Network */
/** @typedef {{url: string, qr: string, isLocal: boolean}} Invitation */

/**
 * @typedef {object} PhoneView
 * @property {"rating" | "paused" | "done" | "ended" | "removed"} state
 * @property {string} nickname
 * @property {number} [rated]
 * @property {string} [review]
 * @property {{number: number, title: string, isInvented: boolean}} [card]
 * @property {{name: string, agreed: string}[]} [leaders]
 * @property {string[]} [swaps]
 * @property {Result} [result]
 * @property {Network} [network]
 */

/**
 * @typedef {object} ProjectorView
 * @property {boolean} isPaused
 * @property {boolean} isOpen
 * @property {number} serverStarted
 * @property {number} taps
 * @property {Network} network
 * @property {{title: string, passes: number, chain: number}[]} travelling
 * @property {Result | null} result
 */

export {};
