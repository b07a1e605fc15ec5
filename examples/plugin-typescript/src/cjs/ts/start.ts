import { greeting } from "./greeting";

declare const console: { log(text: string): void };

console.log(greeting("Node.js"));
