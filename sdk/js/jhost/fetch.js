// Files from repositories: the `fetch` grant. The host holds addresses and credentials.

import { Request as RawRequest, get as getRaw } from "jhost:build/fetch@1.0.0";

import { unwrap } from "./diagnostics.js";
import { Tree } from "./trees.js";

export { repositories } from "jhost:build/fetch@1.0.0";

/**
 * @typedef {object} Request
 * @property {string} path
 * @property {{ id: string, url?: string }[]} sources With a `url` if the project declares them.
 * @property {string} [pin] A checksum such as `SHA-256/<hex>`.
 * @property {number} [expires] Seconds after which a file that can change is fetched again.
 */

/**
 * Fetches in parallel. Each answer holds the one file `content`, if any repository has it.
 * @param {Request[]} requests
 */
export function get(requests) {
  return getRaw(requests.map(lower)).map((result) => Tree.optional(unwrap(result).content()));
}

/** @param {Request} request */
function lower({ path, sources, pin, expires }) {
  const raw = new RawRequest(path);
  sources.forEach(({ id, url }) => (url ? raw.tryDeclared(id, url) : raw.tryNamed(id)));
  if (pin) {
    raw.pin(pin);
  }
  if (expires !== undefined) {
    raw.expires(BigInt(expires));
  }
  return raw;
}
