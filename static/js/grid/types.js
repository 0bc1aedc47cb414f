// The shapes that the grid's modules and the server share.

/** @typedef {"process" | "mode" | "cause"} Level What a cell belongs to, and so who shares it. */

/**
 * @typedef {object} Column
 * @property {string} key
 * @property {string} title
 * @property {string} group
 * @property {number} width
 * @property {"ref" | "text" | "figure" | "rating" | "score"} kind
 * @property {Level} level
 * @property {boolean} editable
 * @property {boolean} perEffect
 * @property {string} textField
 */

/**
 * See apps/web/worksheet/cells.py.
 * @typedef {object} Cell
 * @property {string} [text]
 * @property {string} [shown]
 * @property {number | null} [value] Of a rating.
 * @property {boolean} [stays]
 * @property {string} [copy]
 * @property {string} [note]
 * @property {string} [mark]
 * @property {string} [hint]
 * @property {"inherited" | "own"} [origin] In a row that came from a source.
 * @property {Cell[]} [parts]
 */

/**
 * @typedef {object} Row
 * @property {number[]} effects
 * @property {Record<string, Cell | undefined>} cells
 * @property {number} [comments]
 * @property {Partial<Record<Level, number>>} [shared] How many rows its step and failure mode have.
 * @property {number} revision The project's, when this was read.
 */

/**
 * A row's place in the outline. It is the same object for as long as the page knows the row. A row
 * that the server has yet to make has ids below zero, which are replaced when it answers.
 * @typedef {object} Line
 * @property {number} cause
 * @property {number} mode
 * @property {number} process
 * @property {number} [height] As last measured.
 * @property {{level: Level, count: number}} [fold] It stands for a folded group.
 */

/** @typedef {{line: Line, column: Column, part: number}} Spot A cell, and which effect in it. */

/**
 * @typedef {object} Choices
 * @property {Record<string, number>} widths
 * @property {Record<string, boolean>} shown
 * @property {string} frozen
 * @property {boolean} compact
 */

/**
 * @typedef {object} Config
 * @property {Column[]} columns
 * @property {Record<string, string>} groups
 * @property {Record<string, number>} lengths
 * @property {Choices} layout
 * @property {boolean} editable
 * @property {number} user
 * @property {string} stepWord
 * @property {number} row
 * @property {string} column
 */

/**
 * @typedef {object} Reply
 * @property {number} revision
 * @property {string} [message]
 * @property {boolean} [warning]
 * @property {number} [row]
 * @property {number} [mode]
 * @property {number} [step]
 * @property {string} [column]
 * @property {number} [part]
 * @property {number[]} [rows]
 * @property {number} [added]
 * @property {number} [width]
 * @property {boolean} [changed]
 */

export {};
