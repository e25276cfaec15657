// A batch's budget. The inputs are those of pack-io-tests/tests/batch/limits.rs.

import assert from "node:assert/strict";
import { test } from "node:test";

import { codecOf, hex, withGlobals } from "./support.js";

const { batchToNative } = await codecOf("batches", { root: "u8" });

const joined = (...parts) =>
  Uint8Array.from(parts.flatMap((part) => [...(typeof part === "string" ? hex(part) : part)]));
const varint = (number) => (number < 128 ? [number] : [128 + (number % 128), ...varint(Math.floor(number / 128))]);
const list = (count, ...columns) => joined("01 01 0E 00 00", varint(2 * count), varint(count), ...columns);

function nested(levels, count) {
  let inner = list(count, "01 01 00 00 0E").subarray(2);
  for (let level = 0; level < levels; level++) inner = joined("11 00 00 04 01 02 01 02", inner, "12 00 01");
  return joined("01 01", inner);
}

/** Runs `action` where no buffer may be longer than `most`. */
function withBuffersUpTo(most, action) {
  const limited = (type) => new Proxy(type, { construct: (_, args) => new type(...(args[0] > most ? [-1] : args)) });
  return withGlobals({ Uint8Array: limited(Uint8Array), Int32Array: limited(Int32Array) }, action);
}

test("the default budget follows the length, and a refusal comes before any rows are made", () => {
  const long = joined("01 00 00 C0 9A 0C A0 8D 06", new Uint8Array(100_000));
  const hostile = {
    "equal rows": list(2 ** 29, "01 07 00 00 0E"),
    "equal bytes": list(2 ** 29, "01 01 00 00 0E"),
    "ten bytes for each cell": list(2 ** 25, "01 07 00 00 01"),
    "a steady rise": list(2 ** 25, "01 07 01 FE FF FF FF FF FF FF FF FF 01 00 02"),
    "a rise that wraps around": list(2 ** 25, "01 07 01 00 00 80 80 80 80 80 80 80 80 04"),
    "a dictionary of width 0": list(530e6, "01 01 02", varint(530e6), "00 00 00 00"),
    "a dictionary beside too many cells": list(3e7, "02 01 02", varint(2e7), "00 00 00 00", "07 00 00 01"),
    "a dictionary of empty strings": list(3e7, "02 0B 02 00 00 00", varint(3e7), "00 00 00 00", "07 00 00 01"),
    "rows of nothing": list(2 ** 31 - 1, "00"),
    "digests at each level": nested(60, 50e6),
    "one long string": list(8000, "01 0B 02 00 00 00", long),
    "a long string by bits": list(8000, "01 0B 02 00 01 00", new Uint8Array(1000), long),
  };
  for (const [name, bytes] of Object.entries(hostile)) {
    const message = new RegExp(`maxMemory, which is ${2 ** 28 + 256 * bytes.length}$`);
    withBuffersUpTo(2 ** 16, () =>
      assert.throws(() => batchToNative(bytes), { kind: "MemoryLimitExceeded", message }, name),
    );
  }
  assert.ok(batchToNative(nested(60, 1000)).length > 1400);
});

test("a maxMemory that is set replaces the budget", () => {
  const blanks = list(2 ** 29, "00");
  assert.throws(() => batchToNative(blanks), { kind: "MemoryLimitExceeded" });
  assert.deepEqual(batchToNative(blanks, { maxMemory: 2 ** 30 }), joined(varint(2 ** 29)));
  const floats = (count) => batchToNative(list(count, "01 04 00 00 0E"), { maxMemory: 2 ** 23 });
  assert.equal(floats(900_000).length, 7_200_003);
  assert.throws(() => floats(1_000_000), { message: /maxMemory, which is 8388608$/ });
  assert.equal(batchToNative(list(100, "01 01 00 00 0E"), { maxMemory: 101 }).length, 101);
  assert.throws(() => batchToNative(list(100, "01 01 00 00 0E"), { maxMemory: 100 }), { kind: "MemoryLimitExceeded" });
});

test("very many columns or levels are refused", () => {
  const wide = joined("01", varint(50_000), "01 00 00 00".repeat(50_000));
  assert.throws(() => batchToNative(wide, { maxMemory: 2 ** 20 }), { kind: "MemoryLimitExceeded" });
  assert.throws(() => batchToNative(joined("01", "01 0E 00 00 02 01".repeat(50_000))), { kind: "InvalidBatch" });
});

test("memory that the host lacks is the module's own error", () => {
  const expected = { name: "PackIoError", kind: "AllocationFailed" };
  const strings = list(
    2 ** 31 - 1,
    "01 0B 02 00 00 00 01 00 00",
    varint(2 ** 24),
    varint(2 ** 23),
    new Uint8Array(2 ** 23),
  );
  assert.throws(() => batchToNative(strings, { maxMemory: Infinity }), expected);
  const bytes = list(1e6, "01 01 00 00 0E");
  withBuffersUpTo(2 ** 16, () => assert.throws(() => batchToNative(bytes), expected));
});
