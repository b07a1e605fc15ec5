// Generates a Java class with one constant for each text file.

import { Builder, Failure, step } from "./jhost/index.js";

step("constants", "Turns text files into Java constants", (context) => {
  const path = context.settings({ class: "sample.Texts" }).class.split(".");
  const [name, packageName] = [path.at(-1), path.slice(0, -1).join(".")];
  const texts = context.input("texts");

  let source = packageName ? `package ${packageName};\n\n` : "";
  source += `public final class ${name} {\n`;
  for (const file of texts.files()) {
    const text = texts.readText(file.path).trim();
    if (!text) {
      throw new Failure(`${file.path} is empty`, { hint: "write a text in it, or delete it" });
    }
    const constant = file.path.replace(/^.*\/|\.[^./]*$/g, "").toUpperCase();
    source += `    public static final String ${constant} = ${JSON.stringify(text)};\n`;
  }
  source += "}\n";
  return new Builder().write(`sources/${path.join("/")}.java`, source).finish();
});
