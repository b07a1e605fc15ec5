// Programs of a toolchain, run in a jail: the `tools` grant.
//
// In arguments and environment values, `${in}` stands for the read-only folder of mounted trees,
// `${work}` for the writable one, and `${toolchain}` for the toolchain's home.

import { Command as RawCommand, run as runRaw } from "jhost:build/tools@1.0.0";

import { unwrap } from "./diagnostics.js";
import { Tree } from "./trees.js";

/** @import * as wit from "jhost:build/tools@1.0.0" */

export { fact } from "jhost:build/tools@1.0.0";

/**
 * @typedef {object} Command
 * @property {string} toolchain
 * @property {string} program
 * @property {string[]} [args]
 * @property {Record<string, string>} [env]
 * @property {Record<string, Tree>} [mount] Trees to show read-only, by their path in `${in}`.
 * @property {Record<string, Tree>} [copy] Trees to copy, by their path in `${work}`.
 * @property {string} [workdir] Where in `${work}` the tool starts.
 * @property {string[]} [collect] Folders of `${work}` to create, and to return afterwards.
 * @property {number} [timeout] In seconds.
 * @property {Project} [project] Puts a private, writable copy of the project at `${work}/project`.
 */

/**
 * Needs the `project` grant.
 * @typedef {object} Project
 * @property {string[]} [exclude] Globs to leave out.
 * @property {string[]} [removed] Paths to leave out.
 * @property {Tree} [overlay] Laid over the rest.
 */

/**
 * Throws if the tool could not be started or broke a limit, not if it failed.
 * @param {Command} command
 */
export function run(command) {
  return runAll([command])[0];
}

/**
 * Runs commands side by side, as far as `-j` allows, and answers in the order asked.
 * @param {Command[]} commands
 */
export function runAll(commands) {
  return runRaw(commands.map(lower)).map((result) => lift(unwrap(result)));
}

/**
 * Starts a tool, to exchange messages with it while it runs.
 * @param {Command} command
 */
export function start(command) {
  return new Conversation(lower(command).start());
}

/** A running tool. Unless it is finished, it is ended with the task. */
export class Conversation {
  /** @param {wit.Conversation} raw */
  constructor(raw) {
    this.raw = raw;
  }

  /** Waits for the tool's next message; `undefined` once the tool has ended. */
  receive() {
    return this.raw.receive();
  }

  /** @param {string} text */
  send(text) {
    this.raw.send(text);
  }

  /**
   * Adds files below `${in}/path`.
   * @param {string} path
   * @param {Tree} content
   */
  mount(path, content) {
    this.raw.mount(path, content.raw);
  }

  /** Like `reads` of an outcome, so far. */
  reads() {
    return this.raw.reads();
  }

  /** Waits for the tool's end. It is sent nothing more, and its messages are dropped. */
  finish() {
    return lift(this.raw.finish());
  }
}

/** @param {wit.Outcome} outcome */
function lift(outcome) {
  const decoder = new TextDecoder();
  return {
    exitCode: outcome.exitCode(),
    stdout: decoder.decode(outcome.stdout()),
    stderr: decoder.decode(outcome.stderr()),
    collected: new Tree(outcome.collected()),
    /** The files of `${work}/project` that were read; `undefined` if all count as read. */
    reads: () => outcome.reads(),
    /** Its files that are new or changed, and its new folders. */
    written: () => new Tree(outcome.written()),
    /** Its files and folders that are gone. */
    removed: () => outcome.removed(),
    /** What the written and removed files were at the start. */
    replaced: () => outcome.replaced(),
    /** The links and special files made there, which no tree can hold. */
    dropped: () => outcome.dropped(),
  };
}

/** @param {Command} command */
function lower(command) {
  const raw = new RawCommand(command.toolchain, command.program);
  raw.args(command.args ?? []);
  raw.workdir(command.workdir ?? "");
  Object.entries(command.env ?? {}).forEach(([name, value]) => raw.env(name, value));
  Object.entries(command.mount ?? {}).forEach(([path, tree]) => raw.mount(path, tree.raw));
  Object.entries(command.copy ?? {}).forEach(([path, tree]) => raw.copy(path, tree.raw));
  command.collect?.forEach((path) => raw.collect(path));
  if (command.timeout !== undefined) {
    raw.timeout(command.timeout);
  }
  if (command.project) {
    const { exclude = [], overlay = Tree.empty(), removed = [] } = command.project;
    raw.project(exclude, overlay.raw, removed);
  }
  return raw;
}
