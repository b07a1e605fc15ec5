// The project's files, for finding out what to build: the `project` grant.

export { find, kind, read } from "jhost:build/project@1.0.0";
