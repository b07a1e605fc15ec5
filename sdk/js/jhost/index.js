// Write jhost plug-ins in JavaScript.
//
//     import { Builder, step } from "./jhost/index.js";
//
//     step("count-files", "Counts the sources", (context) => {
//       const count = context.input("sources").files().length;
//       return new Builder().write("resources/count.txt", String(count)).finish();
//     });
//
// jhost puts this folder beside `plugin.js` when it builds a plug-in. Its modules `environment`,
// `project`, `fetch`, `tools` and `effects` each need their line in `world.wit`, and their grant.

export { progress } from "jhost:build/diagnostics@1.0.0";
export * as options from "jhost:build/options@1.0.0";

export { Failure, detail, error, note, warning } from "./diagnostics.js";
export { Context, Graph, module, step } from "./tasks.js";
export { Builder, Tree } from "./trees.js";
