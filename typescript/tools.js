// Running the project's Rust programs, and loading the modules that the command generates.

import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

import { transformSync } from "esbuild";

export const root = join(import.meta.dirname, "..");
export const build = join(import.meta.dirname, "build");
export const built = (name) => join(process.env.CARGO_TARGET_DIR ?? join(root, "target"), "debug", name);

export function attempt(program, args, input = "") {
  const result = spawnSync(program, args, { input, maxBuffer: 2 ** 30, cwd: root });
  if (result.error) throw result.error;
  return result;
}

export function run(program, args, input) {
  const { status, stdout, stderr } = attempt(program, args, input);
  if (status !== 0) throw new Error(`${program} ${args.join(" ")}: ${stderr}`);
  return stdout;
}

/** Writes `build/NAME.json` and `build/NAME.ts`, and returns the path of the first. */
export function generate(name, schema) {
  mkdirSync(build, { recursive: true });
  const path = join(build, `${name}.json`);
  writeFileSync(path, schema);
  run(built("pack-io"), ["generate", "typescript", "--schema", path, "--out", join(build, `${name}.ts`)]);
  return path;
}

/** Imports `source` as `build/NAME.js`. */
export function importSource(name, source) {
  const path = join(build, `${name}.js`);
  writeFileSync(path, transformSync(source, { loader: "ts", target: "es2022" }).code);
  return import(pathToFileURL(path));
}

/** Returns the module for a schema, which is text or what that parses to. */
export function load(name, schema) {
  const path = generate(
    name,
    typeof schema === "string" ? schema : JSON.stringify({ pack_io_schema: 1, types: {}, ...schema }),
  );
  return importSource(name, String(run(built("pack-io"), ["generate", "typescript", "--schema", path])));
}
