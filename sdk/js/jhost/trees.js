// Reading and assembling trees.

import { Builder as RawBuilder, Tree as RawTree } from "jhost:build/trees@1.0.0";

import { Failure } from "./diagnostics.js";

/** An immutable folder in the host's store. Paths are relative and separated by `/`. */
export class Tree {
  /** @param {RawTree} raw */
  constructor(raw) {
    this.raw = raw;
  }

  static empty() {
    return new Tree(RawTree.empty());
  }

  /** @param {RawTree | undefined} raw */
  static optional(raw) {
    return raw && new Tree(raw);
  }

  /** Equal digests mean equal content. */
  digest() {
    return this.raw.digest();
  }

  /** @param {string} path */
  stat(path) {
    return this.raw.stat(path);
  }

  /** What lies directly in a folder, with paths from the root of this tree. */
  children(path = "") {
    return this.raw.children(path);
  }

  /** Every file at any depth, sorted by path. */
  files() {
    return this.raw.files();
  }

  /**
   * The folder at a path; the empty tree if there is none.
   * @param {string} path
   */
  subtree(path) {
    return Tree.optional(this.raw.subtree(path)) ?? Tree.empty();
  }

  /** @param {string} path */
  read(path) {
    return this.raw.read(path);
  }

  /** @param {string} path */
  readText(path) {
    const bytes = this.read(path);
    try {
      return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    } catch {
      throw new Failure(`\`${path}\` is not UTF-8`);
    }
  }

  /** @param {string} path */
  readJson(path) {
    const text = this.readText(path);
    try {
      return JSON.parse(text);
    } catch (fault) {
      throw new Failure(`${path}: ${fault}`);
    }
  }

  /**
   * The files that differ, at a cost in proportion to the difference.
   * @param {Tree} earlier
   */
  changesSince(earlier) {
    return this.raw.changesSince(earlier.raw);
  }
}

/** Assembles a tree. Parent folders appear as needed; a later file replaces an earlier one. */
export class Builder {
  raw = new RawBuilder();

  /**
   * @param {string} path
   * @param {string | Uint8Array} content
   */
  write(path, content) {
    this.raw.write(path, asBytes(content));
    return this;
  }

  /**
   * @param {string} path
   * @param {string | Uint8Array} content
   */
  append(path, content) {
    this.raw.append(path, asBytes(content));
    return this;
  }

  /**
   * Takes over a file or folder, which must exist, without reading it.
   * @param {string} path
   * @param {Tree} source
   */
  adopt(path, source, sourcePath = "") {
    this.raw.adopt(path, source.raw, sourcePath);
    return this;
  }

  /** @param {string} path */
  remove(path) {
    this.raw.remove(path);
    return this;
  }

  /** @param {string} path */
  setExecutable(path) {
    this.raw.setExecutable(path);
    return this;
  }

  finish() {
    return new Tree(this.raw.finish());
  }
}

/** @param {string | Uint8Array} content */
export function asBytes(content) {
  return typeof content === "string" ? new TextEncoder().encode(content) : content;
}
