// Writes a CycloneDX bill of materials. It has no time and no serial number, so it is reproducible.

import { Builder, step } from "./jhost/index.js";

/**
 * @typedef {object} Artifact
 * @property {string} group
 * @property {string} artifact
 * @property {string} version
 * @property {string} [type]
 * @property {string} [classifier]
 * @property {string} [scope]
 * @property {{ repository?: { pin: string | null } }} [location]
 */

step("cyclonedx", "Lists what a module runs with, as CycloneDX JSON", (context) => {
  const { scopes } = context.settings({ scopes: ["compile", "runtime"] });
  const facts = context.input("module");
  const module = facts.readJson("module.json");
  /** @type {Artifact[]} */
  const dependencies = facts.readJson("resolution.json").dependencies;
  const bom = {
    bomFormat: "CycloneDX",
    specVersion: "1.6",
    version: 1,
    metadata: { component: component(module, module["main-class"] ? "application" : "library") },
    components: dependencies
      .filter(({ scope = "" }) => scopes.includes(scope))
      .map((dependency) => component(dependency, "library")),
  };
  const file = `artifacts/${module.artifact}-${module.version}-cyclonedx.json`;
  return new Builder().write(file, `${JSON.stringify(bom, null, 2)}\n`).finish();
});

/**
 * @param {Artifact} it
 * @param {string} type
 */
function component(it, type) {
  const purl = packageUrl(it);
  // `jhost pin` records these checksums, and jhost verifies them.
  const [alg, content] = it.location?.repository?.pin?.split("/") ?? [];
  const hashes = content ? [{ alg, content }] : undefined;
  const { group, artifact: name, version } = it;
  return { type, "bom-ref": purl, group, name, version, purl, hashes };
}

/** @param {Artifact} it */
function packageUrl({ group, artifact, version, classifier, type = "jar" }) {
  const [namespace, name, release] = [group, artifact, version].map(encodeURIComponent);
  const qualifier = classifier ? `classifier=${encodeURIComponent(classifier)}&` : "";
  return `pkg:maven/${namespace}/${name}@${release}?${qualifier}type=${encodeURIComponent(type)}`;
}
