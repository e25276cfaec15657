// Keys that V8 hashes badly.

import assert from "node:assert/strict";
import { test } from "node:test";

import { codecOf, hex, Random, withGlobals } from "./support.js";

/** Returns a module for a set, and a function that writes keys as they come. */
async function setOf(name, of) {
  const { encode } = await codecOf(`keys-${name}-list`, { root: { list: of } });
  return { ...(await codecOf(`keys-${name}`, { root: { set: { sorted: false, of } } })), listed: encode };
}

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

/** V8's hashes of a small integer and of 64 bits, as its source has them. */
function shortHash(key) {
  let hash = ~key + (key << 15);
  hash ^= hash >>> 12;
  hash += hash << 2;
  hash ^= hash >>> 4;
  hash = Math.imul(hash, 2057);
  return hash ^ (hash >>> 16);
}

function longHash(key) {
  let hash = BigInt.asUintN(64, ~key + (key << 18n));
  hash = BigInt.asUintN(64, (hash ^ (hash >> 31n)) * 21n);
  hash = BigInt.asUintN(64, (hash ^ (hash >> 11n)) * 65n);
  return Number(BigInt.asUintN(30, hash ^ (hash >> 22n)));
}

/** Returns 1,000 keys that share a bucket. */
function chosen(keyAt, hashOf) {
  const keys = [];
  for (let at = 0; keys.length < 1000; at++) if (hashOf(keyAt(at)) % 512 === 0) keys.push(keyAt(at));
  return keys;
}

test("wide integers and objects are never hashed", async () => {
  const prefixes = times(50_000, (at) => BigInt(at) << 64n);
  const long = times(300, (at) => [String(at).padStart(4096), 0]);
  for (const [name, of, keys] of [
    ["u128", "u128", prefixes],
    ["i128", { option: { fixed: "i128" } }, prefixes],
    ["tuple", { tuple: ["string", "u8"] }, long],
  ]) {
    const { encode, decode } = await setOf(name, of);
    const bytes = encode(keys);
    assert.deepEqual(
      withGlobals({ Map: undefined, Set: undefined }, () => decode(bytes)),
      keys,
    );
  }
});

test("a key that repeats keeps its first place, and gets its last value", async () => {
  const { decode } = await codecOf("keys-repeated", { root: { map: { sorted: false, key: "u128", value: "u8" } } });
  assert.equal(decode(hex("06 09 01 02 02 09 03 05 04 09 05 02 06")).join(" "), "9,5 2,6 5,4");
});

test("keys that share a bucket count against maxCollisions", async () => {
  const bitsOf = (number) => new BigUint64Array(Float64Array.of(number).buffer)[0];
  for (const [name, of, keys] of [
    ["small", "u32", chosen((at) => at, shortHash)],
    ["negative", { option: "i32" }, [null, ...chosen((at) => -1 - at, shortHash)]],
    [
      "large",
      "u32",
      chosen(
        (at) => 2 ** 31 + at,
        (key) => longHash(bitsOf(key)),
      ),
    ],
    [
      "bigint",
      "i64",
      chosen(
        (at) => -(BigInt(at) << 30n),
        (key) => longHash(-key),
      ),
    ],
    ["digits", "string", times(1000, (at) => String(at << 12))],
  ]) {
    const { decode, listed } = await setOf(name, of);
    // Each key passes all those before it.
    const steps = (1000 * 999) / 2;
    assert.deepEqual(decode(listed(keys), { maxCollisions: steps }), new Set(keys), name);
    assert.throws(() => decode(listed(keys), { maxCollisions: steps - 1 }), { kind: "CollisionLimitExceeded" }, name);
    const repeated = listed([...keys, ...times(50_000, () => keys[1])]);
    assert.throws(() => decode(repeated), { kind: "CollisionLimitExceeded", message: /maxCollisions/ }, name);
  }
});

test("one limit serves all the maps of a message", async () => {
  const map = { map: { sorted: false, key: "u32", value: "unit" } };
  const { encode, decode } = await codecOf("keys-maps", { root: { list: map } });
  const one = new Map(chosen((at) => at, shortHash).map((key) => [key, null]));
  assert.deepEqual(decode(encode([one])), [one]);
  assert.throws(() => decode(encode(times(60, () => one))), { kind: "CollisionLimitExceeded" });
});

test("long strings of one length count, unless they differ early", async () => {
  const { decode, listed } = await setOf("text", "string");
  assert.throws(() => decode(listed(times(400, (at) => String(at).padStart(2 ** 14)))), {
    kind: "CollisionLimitExceeded",
  });
  assert.equal(decode(listed(times(800, (at) => String(at).padEnd(2 ** 14)))).size, 800);
});

test("ordinary keys stay far below the limit", async () => {
  const random = new Random(1);
  for (const [name, of, keyAt] of [
    ["small", "u32", (at) => at],
    ["small", "u32", (at) => at * 2 ** 14],
    ["small", "u32", () => random.below(2 ** 32)],
    ["bigint", "i64", (at) => BigInt(at) << 32n],
    ["bigint", "i64", (at) => BigInt(at - 50_000) * 1_000_000_000n],
    ["digits", "string", String],
    ["digits", "string", (at) => String(1.7e9 + 60 * at)],
  ]) {
    const [{ decode, listed }, keys] = [await setOf(name, of), times(100_000, keyAt)];
    assert.equal(decode(listed(keys), { maxCollisions: 8 * keys.length }).size, new Set(keys).size, String(keyAt));
  }
});
