// Settings for the linter. tsc, which knows the globals, checks that names are defined.

import { createRequire } from "node:module";

// ESLint is installed outside the repository, in the folder that NODE_PATH names.
const { configs } = createRequire(import.meta.url)("@eslint/js");

export default [
  configs.recommended,
  { rules: { curly: "error", eqeqeq: "error", "no-undef": "off", "prefer-const": "error" } },
];
