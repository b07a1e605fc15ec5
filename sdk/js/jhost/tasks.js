// Steps and modules: how they are declared, and what they are given.

import { Failure } from "./diagnostics.js";
import { Tree } from "./trees.js";

/** @type {Map<string, { kind: "step" | "module", summary: string, body: Function }>} */
export const tasks = new Map();

/**
 * Offers a function as a step.
 * @param {string} name
 * @param {string} summary
 * @param {(context: Context) => Tree | void} body
 */
export function step(name, summary, body) {
  tasks.set(unused(name), { kind: "step", summary, body });
}

/**
 * Offers a function as a module.
 * @param {string} name
 * @param {string} summary
 * @param {(context: Context, graph: Graph) => void} body
 */
export function module(name, summary, body) {
  tasks.set(unused(name), { kind: "module", summary, body });
}

/** @param {string} name */
function unused(name) {
  if (tasks.has(name)) {
    throw new Error(`two tasks are named \`${name}\`; rename one`);
  }
  return name;
}

/** What a step or module is given. */
export class Context {
  /** @param {import("jhost:build/tasks@1.0.0").Context} raw */
  constructor(raw) {
    this.raw = raw;
  }

  /** The configuration, unchecked. */
  config() {
    return JSON.parse(this.raw.config());
  }

  /**
   * The configuration over `defaults`, whose keys and types are the only ones allowed.
   * @template {Record<string, unknown>} T
   * @param {T} defaults
   * @returns {T}
   */
  settings(defaults) {
    const given = this.config();
    for (const [key, value] of Object.entries(given)) {
      if (!Object.hasOwn(defaults, key)) {
        throw new Failure(`unknown key \`${key}\``, { key: [key], choices: Object.keys(defaults) });
      }
      const usual = defaults[key];
      if (typeof value !== typeof usual || Array.isArray(value) !== Array.isArray(usual)) {
        const like = JSON.stringify(usual);
        throw new Failure(`\`${key}\` must be a value like ${like}`, { key: [key] });
      }
    }
    return { ...defaults, ...given };
  }

  /** In the order in which they were wired. */
  inputNames() {
    return this.raw.inputNames();
  }

  /** @param {string} name */
  input(name) {
    const tree = this.raw.input(name);
    if (tree === undefined) {
      throw new Failure(`the input \`${name}\` is not wired`);
    }
    return new Tree(tree);
  }

  /** The output of the last run. It may only save work, never change the result. */
  previous() {
    return Tree.optional(this.raw.previous());
  }

  /**
   * How an input differs from that run's. Without such a run, every file is added.
   * @param {string} name
   */
  changes(name) {
    return this.raw.changes(name);
  }

  /** What that run passed to `keepState`. */
  state() {
    return Tree.optional(this.raw.state());
  }

  /** @param {Tree} state */
  keepState(state) {
    this.raw.keepState(state.raw);
  }

  /** Says that the output owes nothing to what this run has seen of the last one so far. */
  startAfresh() {
    this.raw.startAfresh();
  }

  /** Lets the build go on with this result, but keeps it out of the cache. */
  forbidReuse() {
    this.raw.forbidReuse();
  }
}

/** A step or module that was just added. */
class Node {
  /** @param {import("jhost:build/graphs@1.0.0").Node} raw */
  constructor(raw) {
    this.raw = raw;
  }

  /** @param {object} config */
  config(config) {
    this.raw.configure(JSON.stringify(config));
    return this;
  }

  /**
   * Wires an input. With `parts`, a change anywhere else does not rerun the node.
   * @param {string} name
   * @param {string} reference
   * @param {string[]} parts
   */
  input(name, reference, parts = []) {
    this.raw.input(name, reference, parts);
    return this;
  }

  /**
   * Runs the node only once another has succeeded, without reading it.
   * @param {string} reference
   */
  after(reference) {
    this.raw.after(reference);
    return this;
  }
}

/** The sub-graph that a module fills in. */
export class Graph {
  /** @param {import("jhost:build/graphs@1.0.0").Graph} raw */
  constructor(raw) {
    this.raw = raw;
  }

  /**
   * Adds a step or module: `plugin:task`, or `task` for one of this plug-in's.
   * @param {string} name
   * @param {string} task
   */
  task(name, task) {
    return new Node(this.raw.task(name, task));
  }

  /**
   * Like `task`, for a module that wildcard selectors should look into.
   * @param {string} name
   * @param {string} task
   */
  module(name, task) {
    return new Node(this.raw.module(name, task));
  }

  /**
   * Snapshots a file or folder of the project. Needs the `project` grant.
   * @param {string} name
   * @param {string} path
   * @param {{ place?: string, include?: string[], exclude?: string[] }} how
   */
  source(name, path, { place = "", include = [], exclude = [] } = {}) {
    this.raw.source(name, path, place, include, exclude);
  }

  /**
   * @param {string} name
   * @param {Tree} content
   */
  constant(name, content) {
    this.raw.constant(name, content.raw);
  }

  /**
   * @param {string} name
   * @param {string[]} selectors
   */
  goal(name, selectors) {
    this.raw.goal(name, selectors);
  }

  /**
   * Lets other graphs refer to a tree.
   * @param {string} name
   * @param {string} reference
   */
  publish(name, reference) {
    this.raw.publish(name, reference);
  }

  /**
   * Adds to the module's result.
   * @param {string} reference
   */
  output(reference) {
    this.raw.output(reference);
  }
}
