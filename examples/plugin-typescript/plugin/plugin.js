// A variants adapter for TypeScript. It reads the finalised views, and applies no rule itself.

import { Builder, Failure, Tree, error, module, step } from "./jhost/index.js";
import { run } from "./jhost/tools.js";

/**
 * @typedef {object} Unit
 * @property {string} variant
 * @property {string} layer
 * @property {string[]} sees
 * @property {{ ts?: string[] }} sets
 * @property {string[]} outputs
 * @property {{ tsc?: object }} settings
 *
 * @typedef {{ variant: string, role: string, layers: string[], selected: boolean }} Projection
 */

const OUTPUTS = ["js", "dts"];
/** Starts the name of each input that holds sources; the rest is its folder in the project. */
const SOURCES = "sources:";
const MESSAGE = /^sources\/(.+)\((\d+),(\d+)\): error (.*)$/s;

step("rules", "Gives every unit the set `ts`, its outputs and strict options", () => {
  const tsc = { strict: true, target: "es2022", lib: ["es2022"] };
  const rule = { variant: "*", sets: { ts: ["ts"] }, outputs: OUTPUTS, settings: { tsc } };
  return new Builder().write("rules.json", JSON.stringify([rule])).finish();
});

// Every unit is a node, but only those that a selected projection reads are built.
module("adapter", "Compiles each unit, and places each projection", (context, graph) => {
  /** @type {{ units: Unit[], projections: Projection[] }} */
  const { units, projections } = context.input("views").readJson("variants.json");
  for (const { variant, layer, sees, sets, outputs, settings } of units) {
    const unknown = outputs.find((output) => !OUTPUTS.includes(output));
    if (unknown !== undefined) {
      throw new Failure(`unknown output \`${unknown}\``, { key: [unknown], choices: OUTPUTS });
    }
    const node = graph.task(`${variant}@${layer}`, "compile").config(settings.tsc ?? {});
    sets.ts?.forEach((folder, index) => {
      const name = `${variant}@${layer}@sources-${index + 1}`;
      graph.source(name, folder, { include: ["**/*.ts"] });
      node.input(SOURCES + folder, name);
    });
    // With declarations alone, a change in a function's body recompiles no other layer.
    sees.forEach((other) => node.input("earlier", `${variant}@${other}#dts`));
  }
  for (const { variant, role, layers } of projections.filter(({ selected }) => selected)) {
    const name = `${variant}=${role}`;
    const node = graph.task(name, "project:place").config({ folder: `target/${variant}/${role}` });
    graph.constant(`${name}@nothing`, Tree.empty());
    node.input("files", `${name}@nothing`);
    units
      .filter((unit) => unit.variant === variant && layers.includes(unit.layer))
      .filter(({ outputs }) => outputs.length > 0)
      .forEach(({ layer, outputs }) => node.input("files", `${variant}@${layer}`, outputs));
    graph.output(name);
  }
});

step("compile", "Runs tsc on one unit", (context) => {
  const inputs = context.inputNames();
  const folders = inputs.filter((name) => name.startsWith(SOURCES));
  if (folders.every((name) => context.input(name).files().length === 0)) {
    return Tree.empty();
  }
  const unit = new Builder().write("tsconfig.json", tsconfig(context.config()));
  folders.forEach((name) => unit.adopt("sources", context.input(name)));
  if (inputs.includes("earlier")) {
    unit.adopt("earlier", context.input("earlier"));
  }
  const { exitCode, stdout, stderr, collected } = run({
    toolchain: "typescript",
    program: "node",
    args: ["${toolchain}/node_modules/typescript/lib/tsc.js", "--pretty", "false"],
    copy: { unit: unit.finish() },
    workdir: "unit",
    collect: OUTPUTS,
  });
  if (exitCode === 0) {
    return collected;
  }
  // A message goes on in the indented lines after it.
  for (const message of (stdout + stderr).trim().split(/\n(?=\S)/)) {
    const [, file, line, column, text] = MESSAGE.exec(message) ?? [];
    const input = file && folders.filter((name) => context.input(name).stat(file)).pop();
    if (input) {
      const path = `${input.slice(SOURCES.length)}/${file}`;
      error(text, { path, line: Number(line), column: Number(column) });
    } else {
      error(message || `tsc ended with status ${exitCode}`);
    }
  }
  return Tree.empty();
});

/**
 * `rootDirs` lets a layer import from an earlier one as if they shared a folder, as they will.
 * @param {object} options
 */
function tsconfig(options) {
  const compilerOptions = {
    ...options,
    rootDir: "sources",
    rootDirs: ["sources", "earlier"],
    outDir: "../js",
    declaration: true,
    declarationDir: "../dts",
    types: [],
  };
  return JSON.stringify({ compilerOptions, include: ["sources"] });
}
