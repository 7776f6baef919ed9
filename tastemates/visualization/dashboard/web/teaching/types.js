// @ts-check
// The shapes of what the server says about lessons. Only the type checker reads this file.

/**
 * @typedef {object} Trial
 * @property {string} question
 * @property {string[]} choices
 * @property {string} caption
 * @property {object | null} change
 * @property {string | null} trait
 * @property {number} step
 * @property {string | null} chart
 * @property {[string, string] | null} lines The names of its line and of the lesson's own.
 */

/**
 * @typedef {object} Lesson
 * @property {number} number 0 for a part of the introduction.
 * @property {string} title
 * @property {string} question
 * @property {string[]} choices
 * @property {Record<number, string>} captions
 * @property {number[]} stops
 * @property {Trial | null} trial
 * @property {{first: number, last: number} | null} pointer The steps in which a person is selected.
 * @property {string[]} charts
 * @property {string} trait
 * @property {Record<number, string>} lines The name of the charts' line from each step on.
 */

/**
 * @typedef {object} Answer
 * @property {number | null} choice The one that this run bore out.
 * @property {string} text
 * @property {string} rarity Empty unless the run went another way than most.
 */

/**
 * How a lesson stands in this run. An answer holds only once the last stop is reached.
 * @typedef {object} Progress
 * @property {number[]} stops
 * @property {boolean} isTrial
 * @property {boolean} isChanged
 * @property {Answer | null} answer
 * @property {Answer | null} trialAnswer
 * @property {Record<string, (number | null)[]> | null} usual In a trial, the lines of the lesson's own run.
 * @property {number | null} person Whom the lesson points at.
 */

/**
 * A selected user.
 * @typedef {object} Person
 * @property {number} user
 * @property {string} kind
 * @property {string[]} topics
 * @property {number} followers
 * @property {number} leaderCount
 * @property {{user: number, strength: number, agreed: number, common: number}[]} leaders The strongest first.
 * @property {Record<number, (boolean | null)[]>} ratings Verdicts on the same stories, by user.
 * @property {number[] | null} swap The last, as lessons/swaps.py logs it.
 */

export {};
