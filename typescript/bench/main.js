// Times generated modules beside other libraries, and prints Markdown. Arguments choose data sets.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

import { buildSync } from "esbuild";

import { build, built, load, run } from "../tools.js";
import { peers } from "./peers.js";

const ROUNDS = 21;
const BATCH_MILLIS = 25;

/** Returns the microseconds that each call takes: the median of batches that take turns. */
function measure(calls) {
  const time = (call, count) => {
    const start = performance.now();
    for (let left = count; left > 0; left--) globalThis.result = call();
    return (performance.now() - start) / count;
  };
  const counts = calls.map((call) => {
    let count = 1;
    for (let warming = 0; warming < 12; warming++) count = Math.ceil(BATCH_MILLIS / time(call, count));
    return count;
  });
  const rounds = Array.from({ length: ROUNDS }, () => calls.map((call, at) => time(call, counts[at])));
  return calls.map((_, at) => 1000 * rounds.map((round) => round[at]).sort((a, b) => a - b)[ROUNDS >> 1]);
}

const shown = (micros) =>
  micros < 1
    ? `${(1000 * micros).toFixed(0)} ns`
    : micros < 1000
      ? `${micros.toPrecision(3)} µs`
      : `${(micros / 1000).toPrecision(3)} ms`;

mkdirSync(build, { recursive: true });
run("cargo", ["build", "--workspace", "--all-features", "--bin", "pack-io", "--bin", "typescript-data"]);
run(built("typescript-data"), [build]);

const names = ["pack-io", "protobufjs", "@bufbuild/protobuf", "msgpackr", "JSON"];
const ratios = { encode: [], decode: [] };
console.log(
  `| Time | ${names.join(" | ")} | over protobuf | over the fastest |\n|---${"|--:".repeat(names.length + 2)}|`,
);
for (const data of process.argv.length > 2 ? process.argv.slice(2) : ["logs", "records", "units", "message"]) {
  const [schema, stored] = [
    readFileSync(join(build, `${data}.json`), "utf8"),
    readFileSync(join(build, `${data}.bin`)),
  ];
  const [module, type] = [await load(data, schema), JSON.parse(schema).root.named ?? "Root"];
  const own = { encode: module[`encode${type}`], decode: module[`decode${type}`] };
  assert.ok(stored.equals(own.encode(own.decode(stored))));
  // A value that a program has built does not have its strings in the decoder's form.
  own.value = structuredClone(own.decode(stored));
  const all = [["pack-io", own], ...peers(JSON.parse(schema), own.value)];
  const inputs = all.map(([name, { value, encode, decode }]) => {
    const bytes = Buffer.from(encode(value));
    assert.ok(bytes.equals(encode(decode(bytes))), name);
    return bytes;
  });
  for (const verb of ["encode", "decode"]) {
    const times = measure(
      all.map(([, codec], at) => codec[verb].bind(null, verb === "encode" ? codec.value : inputs[at], undefined)),
    );
    const best = names.map((name) => Math.min(...times.filter((_, at) => all[at][0] === name)));
    const over = [best.slice(1, 3), best.slice(1)].map((others) => best[0] / Math.min(...others));
    ratios[verb].push(over);
    console.log(
      `| ${data}/${verb} | ${best.map(shown).join(" | ")} | ${over.map((ratio) => ratio.toFixed(2)).join(" | ")} |`,
    );
  }
}
for (const [verb, rows] of Object.entries(ratios)) {
  const means = [0, 1].map((at) =>
    (rows.reduce((product, row) => product * row[at], 1) ** (1 / rows.length)).toFixed(2),
  );
  console.log(`| ${verb}, geometric mean ${"| ".repeat(names.length)}| ${means.join(" | ")} |`);
}

await load("message", readFileSync(join(build, "message.json"), "utf8"));
const stdin = { contents: 'export { encodeReading, decodeReading } from "./message.ts";', resolveDir: build };
const [{ contents }] = buildSync({ stdin, bundle: true, minify: true, format: "esm", write: false }).outputFiles;
console.log(
  `\nA bundle that encodes and decodes \`message\`: ${contents.length} bytes minified, and ${gzipSync(contents).length} gzipped.`,
);
