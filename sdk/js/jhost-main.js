// The component's exports: the tasks that `plugin.js` declares.

import { errorsReported } from "jhost:build/diagnostics@1.0.0";

import { Context, Failure, Graph, Tree, error } from "./jhost/index.js";
import { tasks } from "./jhost/tasks.js";
import "./plugin.js";

/** @type {typeof import("jhost:build/plugin@1.0.0")} */
export const plugin = {
  offers: () => [...tasks].map(([name, { kind, summary }]) => ({ name, kind, summary })),
  runStep: (name, context) => guarded(() => output(name, run(name, new Context(context)))),
  expandModule: (name, context, graph) => {
    guarded(() => run(name, new Context(context), new Graph(graph)));
  },
};

/**
 * @param {string} name
 * @param {[Context, Graph?]} args
 * @returns {unknown}
 */
function run(name, ...args) {
  const result = tasks.get(name)?.body(...args);
  if (result instanceof Promise) {
    throw new Failure(`the task \`${name}\` is async, but tasks and the host's calls are not`);
  }
  return result;
}

/**
 * @param {string} step
 * @param {unknown} result
 */
function output(step, result = Tree.empty()) {
  if (!(result instanceof Tree)) {
    const hint = "end a Builder with `finish()`";
    throw new Failure(`the step \`${step}\` returned something other than a Tree`, { hint });
  }
  return result.raw;
}

/**
 * Turns an exception into a diagnostic, so the returned error has nothing to add.
 * @template T
 * @param {() => T} task
 */
function guarded(task) {
  try {
    return task();
  } catch (thrown) {
    if (thrown instanceof Failure) {
      error(thrown.message, thrown.details);
    } else if (thrown instanceof Error && "payload" in thrown) {
      // The host refused a call.
      error(String(thrown.payload));
    } else {
      error(stackTrace(thrown));
    }
  }
  errorsReported();
  // The bindings return a thrown string as the error, and trap on an `Error`.
  throw "it failed with the errors above";
}

/** @param {unknown} thrown */
function stackTrace(thrown) {
  const frames = (thrown instanceof Error ? (thrown.stack ?? "") : "").split("\n");
  const outermost = frames.findIndex((frame) => frame.includes("jhost-main.js"));
  const lines = frames.slice(0, outermost).map((frame) => {
    const [, name, place] = /^(.*?)@\/?(.*)$/.exec(frame) ?? [];
    return `    at ${name || "<anonymous>"} (${place})`;
  });
  return [String(thrown), ...lines].join("\n");
}
