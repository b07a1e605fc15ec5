// Environment variables: the `environment` grant.

export { variable } from "jhost:build/environment@1.0.0";
