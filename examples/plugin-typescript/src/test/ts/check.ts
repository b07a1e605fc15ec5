import { greeting } from "./greeting";

declare const console: { log(text: string): void };

if (!greeting("a test").includes("a test")) {
  throw new Error("the greeting lacks its platform");
}
console.log("ok");
