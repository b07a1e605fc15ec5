// Messages for the user, and failures, which are messages that end the task.

import { Diagnostic } from "jhost:build/diagnostics@1.0.0";

/**
 * @typedef {object} Details
 * @property {string} [path] From the project's root.
 * @property {number} [line] From 1.
 * @property {number} [column] From 1.
 * @property {string} [hint] What the user can do about it.
 * @property {string[]} [key] For an error in `jhost.toml`, which is then shown at its line: some of
 *   the keys that lead to the wrong key or value, outermost first, and then that itself.
 * @property {string[]} [choices] The words that could stand there. The host suggests the nearest.
 */

/** Fails the task with a message. Any other exception is shown with its stack trace. */
export class Failure extends Error {
  /**
   * @param {string} message
   * @param {Details} details
   */
  constructor(message, details = {}) {
    super(message);
    this.details = details;
  }
}

/** Fails the task once it returns. Emit several to report more than the first fault. */
export const error = emitter("error");
/** Shown again whenever the cached result is used. */
export const warning = emitter("warning");
/** Shown when the task runs. */
export const note = emitter("note");
/** Shown by `-v` and `jhost explain`. */
export const detail = emitter("detail");

/**
 * @param {import("jhost:build/diagnostics@1.0.0").Severity} severity
 * @returns {(message: string, details?: Details) => void}
 */
function emitter(severity) {
  return (message, { path, line = 0, column = 0, hint, key, choices = [] } = {}) => {
    const diagnostic = new Diagnostic(severity, message);
    if (path !== undefined) {
      diagnostic.locate(path, line, column);
    }
    if (hint !== undefined) {
      diagnostic.hint(hint);
    }
    if (key !== undefined) {
      diagnostic.classify("configuration");
      diagnostic.key(key);
      diagnostic.choices(choices);
    }
    diagnostic.emit();
  };
}

/**
 * @template T
 * @param {{ tag: "ok", val: T } | { tag: "err", val: string }} result
 */
export function unwrap(result) {
  if (result.tag === "err") {
    throw new Failure(result.val);
  }
  return result.val;
}
