// Programs of a toolchain, run in a jail: the `tools` grant.
//
// In arguments and environment values, `${in}` stands for the read-only folder of mounted trees,
// `${work}` for the writable one, and `${toolchain}` for the toolchain's home.

import { Command as RawCommand, run as runRaw } from "jhost:build/tools@1.0.0";

import { unwrap } from "./diagnostics.js";
import { Tree } from "./trees.js";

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
  return runRaw(commands.map(lower)).map((result) => {
    const outcome = unwrap(result);
    const decoder = new TextDecoder();
    return {
      exitCode: outcome.exitCode(),
      stdout: decoder.decode(outcome.stdout()),
      stderr: decoder.decode(outcome.stderr()),
      collected: new Tree(outcome.collected()),
    };
  });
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
  return raw;
}
