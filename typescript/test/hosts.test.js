// What differs between the hosts that run a module, and between the settings that compile it.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { runInNewContext } from "node:vm";

import { transformSync } from "esbuild";
import { chromium } from "playwright-core";
import ts from "typescript";

import { build, generate, run } from "../tools.js";
import { hex, orNull, Random, schemaOf } from "./support.js";

const field = (name, type, more) => ({ name, type, ...more });
const generateFor = (name, root, types = {}) => generate(name, JSON.stringify({ pack_io_schema: 1, root, types }));
const sourceOf = (name) => readFileSync(join(build, `${name}.ts`), "utf8");

generateFor("hosts", { list: { at_most: { max: 2 ** 30, of: "string" } } });
const script = transformSync(sourceOf("hosts"), {
  loader: "ts",
  format: "iife",
  globalName: "codec",
  target: "es2017",
}).code;
const codecWith = (globals) => runInNewContext(`${script}; codec`, globals);
const TEXTS = ["café", "\uFEFF%41", "x".repeat(300), "a" + "🦀é".repeat(3000), "plain"];

test("Chromium reads and writes text in shared and resizable memory", async (context) => {
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? String(run("which", ["chromium"])).trim(),
  });
  context.after(() => browser.close());
  const page = await browser.newPage();
  await page.addScriptTag({ content: script });
  const read = await page.evaluate((texts) => {
    const { encodeRoot, decodeRoot, batchToNative } = globalThis.codec;
    const buffers = [
      new WebAssembly.Memory({ initial: 1, maximum: 2, shared: true }).buffer,
      new ArrayBuffer(2 ** 16, { maxByteLength: 2 ** 17 }),
    ];
    const batch = [1, 1, 14, 0, 0, 2, 1, 1, 11, 0, 0, 0, 4, 2, 0xc3, 0xa9];
    return buffers.map((buffer) => {
      const placed = (bytes) => {
        new Uint8Array(buffer).set(bytes, 3);
        return new Uint8Array(buffer, 3, bytes.length);
      };
      return [...decodeRoot(placed(encodeRoot(texts))), ...decodeRoot(batchToNative(placed(batch)))];
    });
  }, TEXTS);
  assert.deepEqual(read, [
    [...TEXTS, "é"],
    [...TEXTS, "é"],
  ]);
});

test("no decoder gets 2 GiB in all, at which Safari's fails", () => {
  const totals = [];
  class Counting {
    at = totals.push(0) - 1;
    decode(bytes) {
      totals[this.at] += bytes.length;
      return "";
    }
  }
  const { decodeRoot } = codecWith({ TextDecoder: Counting, ArrayBuffer });
  const bytes = new Uint8Array(5 + 2 ** 26);
  bytes.set(hex("01 80 80 80 20"));
  for (let left = 80; left > 0; left--) decodeRoot(bytes);
  assert.deepEqual(totals, new Array(5).fill(2 ** 30));
});

test("text is the same with no TextDecoder, TextEncoder or BigInt", () => {
  const [bare, usual] = [codecWith({ BigInt: undefined }), codecWith({ TextDecoder, TextEncoder })];
  assert.deepEqual([...bare.encodeRoot(TEXTS)], [...usual.encodeRoot(TEXTS)]);
  assert.deepEqual([...bare.fromJsonRoot(bare.toJsonRoot(TEXTS))], TEXTS);
  const [random, valid] = [new Random(1), usual.encodeRoot(["é\u0800\uD7FF\u{10000}\u{10FFFF}"])];
  const forbidden = ["C0 80 61", "ED A0 80", "E0 9F BF"].map((text) => hex(`01 03 ${text}`));
  for (const bytes of [...forbidden, ...random.list(2000, () => random.damage(valid))]) {
    assert.equal(...[bare, usual].map(({ decodeRoot }) => orNull(() => decodeRoot(bytes)[0])));
  }
  assert.throws(() => bare.decodeRoot(forbidden[0]), { kind: "InvalidUtf8" });
});

function complaints(paths, options) {
  const all = { strict: true, noEmit: true, types: [], module: ts.ModuleKind.ESNext, ...options };
  const found = ts.getPreEmitDiagnostics(
    ts.createProgram(
      paths.map((name) => join(build, name)),
      all,
    ),
  );
  return found.map(
    ({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`,
  );
}

const fields = [
  field("bytes", { list: "u8" }),
  field("parts", { map: { sorted: true, key: "u32", value: { named: "Part" } } }),
  field("gone", "string", { retired: 2 }),
  field("size", "u8", { retired: 2, fill: true }),
  field("size@2", "f64", { since: 2 }),
  field("size#2", { fixed: "u32" }, { since: 2 }),
  field("rest", "unknown"),
];
const Part = {
  struct: { fields: [field("0", { array: { len: 2, of: "u8" } }), field("1", { option: { named: "Part" } })] },
};
const types = { File: { struct: { version: 2, fields } }, Part };

test("optional properties take undefined, and decoded bytes suit the web's APIs", () => {
  generateFor("settings", { named: "File" }, types);
  writeFileSync(
    join(build, "settings-user.ts"),
    `import { type Conversions, decodeFile, encodeFile, type File, toFrame, toJsonFile } from "./settings.js";
    declare const conversions: Conversions, anyBytes: Uint8Array;
    const old: File = decodeFile(anyBytes, conversions);
    const copy: File = { bytes: old.bytes, parts: old.parts, size: 1, gone: old.gone, rest: old.rest };
    new Blob([old.bytes, old.parts.get(1)![1]![0], encodeFile(copy, conversions), toFrame(anyBytes)]);
    encodeFile({ ...old, bytes: anyBytes, parts: new Map([[1, [anyBytes, null]]]) }, conversions);
    toJsonFile({ ...old, bytes: anyBytes }, conversions);`,
  );
  assert.deepEqual(
    complaints(["settings-user.ts"], { target: ts.ScriptTarget.ESNext, exactOptionalPropertyTypes: true }),
    [],
  );
});

test("every module compiles for ES2017, and only wide numbers need BigInt", () => {
  const rootsOf = (names) => names.map((name) => JSON.parse(schemaOf(name)).root);
  generateFor(
    "narrow",
    { tuple: [{ named: "File" }, ...rootsOf(["Uuid", "Ulid", "Ipv6Addr", "chrono::NaiveDate", "char"])] },
    types,
  );
  assert.doesNotMatch(sourceOf("narrow"), /BigInt\b[.(]|<reference/);
  const wide = rootsOf(["Decimal", "jiff::Timestamp", "chrono::TimeDelta", "chrono::DateTime<Utc>"]);
  generateFor("wide", { tuple: ["i128", { set: { sorted: true, of: { at_most: { max: 9, of: "u64" } } } }, ...wide] });
  for (const name of ["narrow.ts", "wide.ts"])
    assert.deepEqual(complaints([name], { target: ts.ScriptTarget.ES2017 }), []);
});
