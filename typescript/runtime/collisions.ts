import { highProduct } from "./bits.js";
import { fail } from "./error.js";
import { scratchView } from "./numbers.js";
import type { Reader } from "./reader.js";

/**
 * Returns `readKey`, made to count against `maxCollisions` the keys that V8 has to pass to add each one to `all`. V8
 * hashes some keys with no seed, so a sender can put them all in one bucket. `hashOf` gives such a key's hash, and -1
 * for any other.
 */
export function watchKeys<K>(
  r: Reader,
  all: { size: number },
  readKey: () => K,
  hashOf: (key: NonNullable<K>) => number,
): () => K {
  const hashes: number[] = [];
  let loads = new Int32Array(32);
  let last = -1;
  let size = 0;
  return () => {
    // A key that repeats is looked for, but not added.
    if (last >= 0 && all.size > size) {
      hashes.push(last);
      loads[last & (loads.length - 1)]!++;
    }
    const key = readKey();
    last = key === null ? -1 : hashOf(key!);
    if (last < 0) return key;
    if ((size = all.size) > 2 * loads.length) {
      loads = new Int32Array(1 << (31 - Math.clz32(size - 1)));
      for (const hash of hashes) loads[hash & (loads.length - 1)]!++;
    }
    const cost = typeof key === "string" && key.length > 10 ? key.length >> 3 : 1;
    if ((r.collisions -= cost * loads[last & (loads.length - 1)]!) < 0) {
      fail("CollisionLimitExceeded", "more keys share a hash than maxCollisions allows");
    }
    return key;
  };
}

export function hashOfNumber(key: number): number {
  if ((key | 0) !== key) {
    scratchView.setFloat64(0, key, true);
    return hashOfScratch();
  }
  let hash = ~key + (key << 15);
  hash = Math.imul(hash ^ (hash >>> 12), 5);
  hash = Math.imul(hash ^ (hash >>> 4), 2057);
  return (hash ^ (hash >>> 16)) & 0x3fffffff;
}

export function hashOfBigint(key: bigint): number {
  scratchView.setBigUint64(0, key, true);
  // The sign plays no part. Comparing a bigint is slow, so the top bit is looked at first.
  if (scratchView.getInt8(7) < 0 && key < 0) scratchView.setBigUint64(0, -key, true);
  return hashOfScratch();
}

/** Hashes the 64 bits in `scratchView`. Each round multiplies them, and mixes in a shifted copy. */
function hashOfScratch(): number {
  let low = scratchView.getInt32(0, true);
  let high = scratchView.getInt32(4, true);
  for (let round = 0; round < 3; round++) {
    const factor = round === 0 ? 2 ** 18 - 1 : round === 1 ? 21 : 65;
    const shift = round === 0 ? 31 : 11 * round;
    high = (Math.imul(high, factor) + highProduct(low, factor)) | 0;
    low = Math.imul(low, factor);
    if (round === 0 && low-- === 0) high--;
    low ^= (low >>> shift) | (high << (32 - shift));
    high ^= high >>> shift;
  }
  return low & 0x3fffffff;
}

/**
 * The hash of an array index is its number, and that of a long string is its length. Long strings that differ
 * early are soon told apart, so here their start counts too.
 */
export function hashOfText(key: string): number {
  if (key.length < 2 ** 14) {
    return key.charCodeAt(0) < 58 && String(+key >>> 0) === key ? (+key | (key.length << 24)) & 0x3fffffff : -1;
  }
  let hash = key.length;
  for (let at = 0; at < 256; at++) hash = hashOfNumber(hash ^ key.charCodeAt(at));
  return hash;
}
