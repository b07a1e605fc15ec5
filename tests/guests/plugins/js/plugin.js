// The conformance plug-in in JavaScript.

import { Builder, Failure, module, note, step, warning } from "./jhost/index.js";
import { run, start } from "./jhost/tools.js";

step("shout", "Writes each text in capitals", (context) => {
  const { suffix } = context.settings({ suffix: "" });
  const texts = context.input("texts");
  const output = new Builder();
  for (const { path } of texts.files()) {
    const capitals = texts.readText(path).replace(/[a-z]/g, (letter) => letter.toUpperCase());
    output.write(path, capitals).append(path, suffix);
  }
  return output.finish();
});

step("complain", "Warns about a text, or refuses it", (context) => {
  const details = { path: "texts/a.txt", line: 1, column: 2, hint: "speak up" };
  if (context.settings({ severity: "" }).severity === "error") {
    throw new Failure("far too quiet", details);
  }
  warning("rather quiet", details);
});

step("pack", "Packs the texts with a tool", (context) => {
  const { exitCode, stdout, collected } = run({
    toolchain: "jdk",
    program: "jar",
    args: ["-cvMf", "${work}/packed/texts.jar", "-C", "${in}/texts", "."],
    mount: { texts: context.input("texts") },
    collect: ["packed"],
  });
  note(`status ${exitCode}: ${stdout}`);
  return collected;
});

step("talk", "Talks to a tool that works on the project", (context) => {
  const texts = context.input("texts");
  const conversation = start({
    toolchain: "python",
    program: "python",
    args: ["${work}/project/talk.py", "${in}"],
    project: { exclude: ["target/**"], overlay: texts, removed: ["hidden.txt"] },
  });
  const [message, early] = [conversation.receive(), conversation.reads()];
  conversation.mount("more", texts);
  conversation.send(`${message}!`);
  const outcome = conversation.finish();
  const paths = `${outcome.removed()[0]} ${outcome.replaced()[0].path} ${outcome.dropped()[0]}`;
  note(`${early?.length} then ${outcome.reads()?.length} read; ${paths}`);
  return outcome.written();
});

step("noise", "Writes down what usually differs from run to run", () => {
  console.log("said aloud");
  console.error("said aside");
  const values = [Date.now(), Math.random(), crypto.randomUUID()];
  return new Builder().write("noise.txt", values.join(" ")).finish();
});

step("crash", "Has a bug", () => {
  throw new Error("out of cheese");
});

step("idle", "Does nothing", () => {});

module("each", "Adds a step for each text", (context, graph) => {
  for (const { path } of context.input("texts").files()) {
    graph.task(path, "shout").config({ suffix: "?" }).input("texts", "@texts", [path]);
    graph.output(path);
  }
});
