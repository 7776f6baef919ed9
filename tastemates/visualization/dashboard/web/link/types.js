// @ts-check
// The shapes of what the server sends. Only the type checker reads this file.

/** @import { Lesson, Person, Progress } from "../teaching/types.js" */
/** @typedef {import("../main.js").App} App */
/** @typedef {Record<string, any>} Message */
/** @typedef {(reply: Message, buffers: ArrayBufferView[]) => void} Listener */

/**
 * What a widget is given to talk to Python.
 * @typedef {object} Channel
 * @property {(event: string, listener: Listener) => void} on
 * @property {(event: string, listener: Listener) => void} off
 * @property {(request: Message, callbacks: undefined, buffers: ArrayBuffer[]) => void} send
 */

/**
 * @typedef {object} News
 * @property {number} news
 * @property {number} author
 * @property {string} authorName
 * @property {number} born
 * @property {number} quality
 * @property {number} readers
 * @property {number} approvals
 */

/**
 * @typedef {object} Run
 * @property {string} seed
 * @property {string | null} lesson
 * @property {string} preset
 * @property {string[]} ownSettings
 * @property {Record<string, string>} values
 * @property {string[]} files
 * @property {number} inventedTastes
 * @property {{edition: number, values: Record<string, string>} | null} own Of the user's own code.
 */

/**
 * All frames so far, merged. Arrays of users go by place; `numbers` and `placeOf` translate.
 * @typedef {object} Data
 * @property {{lessons: Record<string, Lesson>, groups: [string, {name: string, label: string}[]][]}} page
 * @property {Run} run
 * @property {Progress | null} lesson
 * @property {number} step
 * @property {number} furthest
 * @property {string} address
 * @property {[number, string][]} changes
 * @property {Record<string, number[]>} series
 * @property {Float32Array} levels Rows of step, random approval, random differences and optimum.
 * @property {number} count
 * @property {Int32Array} numbers
 * @property {Map<number, number>} placeOf
 * @property {string[] | null} names
 * @property {Int32Array} leaders
 * @property {Int32Array} followers
 * @property {Int32Array} followerCounts
 * @property {Int32Array} bySize Places, from the fewest followers to the most.
 * @property {Int32Array} taste
 * @property {string[]} [attributes] The users' own numeric attributes.
 * @property {[string, string][]} [inForce] The role and name of each class of the user's.
 * @property {Float32Array} activity
 * @property {Float32Array} noise
 * @property {Float32Array} distance Each user's mean differences from their leaders.
 * @property {Person | null} selected
 * @property {News | null} followed
 * @property {ArrayLike<number>} cascade Rows of reader, source, step and verdict.
 * @property {Int32Array} verdicts 1 for the author, 2 if liked, -2 if not, 0 if unread.
 * @property {Int32Array} sources The place that the news came from, or -1.
 */

export {};
