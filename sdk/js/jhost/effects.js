// Changes to the world: the `effects` grant. A step describes them; the host carries them out.

import * as raw from "jhost:build/effects@1.0.0";

import { asBytes } from "./trees.js";

/** @import { Tree } from "./trees.js" */

export { print } from "jhost:build/effects@1.0.0";

/**
 * Copies a file or folder of `content` to a path inside a `target` folder of the project.
 * @param {string} destination
 * @param {Tree} content
 */
export function place(destination, content, path = "") {
  raw.place(destination, content.raw, path);
}

/**
 * Lays a tree over the repository `local` or `modules-local`.
 * @param {string} repository
 * @param {Tree} content
 * @param {{ replacing?: string[], stamped?: string[] }} how
 */
export function install(repository, content, { replacing = [], stamped = [] } = {}) {
  raw.install(repository, content.raw, replacing, stamped);
}

/**
 * Rewrites a file of the project, unless it no longer holds `before`.
 * @param {string} path
 * @param {string | Uint8Array} before
 * @param {string | Uint8Array} after
 */
export function edit(path, before, after) {
  raw.edit(path, asBytes(before), asBytes(after));
}

/**
 * Makes a file of the project what `content` holds at `path`, or deletes it if that is nothing.
 * @param {string} path
 * @param {string | undefined} before The digest that it must still have; nothing if it is absent.
 * @param {Tree} content
 */
export function write(path, before, content) {
  raw.write(path, before, content.raw);
}

/**
 * Starts a program on the user's terminal after the build, with `content` at `${in}`.
 * @param {string} toolchain
 * @param {string} program
 * @param {string[]} args
 * @param {Tree} content
 */
export function launch(toolchain, program, args, content) {
  raw.launch(toolchain, program, args, content.raw);
}
