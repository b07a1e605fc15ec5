import { version } from "./version";

export function greeting(platform: string): string {
  return `Hello from ${platform}, version ${version}`;
}
