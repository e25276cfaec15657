import { highProduct } from "./bits.js";
import { fail } from "./error.js";
import { scratchView } from "./numbers.js";
import { newBytes, type Reader } from "./reader.js";

/**
 * Returns `readKey`, made to count against `maxCollisions` the keys that V8 has to pass to add `count` to `all`. V8
 * hashes some keys with no seed, so a sender can put them all in one bucket. `hashOf` gives such a key's hash, and -1
 * for any other.
 */
export function watchKeys<K>(
  r: Reader,
  all: { size: number },
  count: number,
  readKey: () => K,
  hashOf: (key: NonNullable<K>) => number,
): () => K {
  const hashes = new Int32Array(newBytes(4 * count).buffer);
  let added = 0;
  let loads = new Int32Array(32);
  let last = -1;
  let size = 0;
  return () => {
    // A key that repeats is looked for, but not added.
    if (last >= 0 && all.size > size) {
      hashes[added++] = last;
      loads[last & (loads.length - 1)]!++;
    }
    const key = readKey();
    last = key === null ? -1 : hashOf(key!);
    if (last < 0) return key;
    if ((size = all.size) > 2 * loads.length) {
      loads = new Int32Array(1 << (31 - Math.clz32(size - 1)));
      for (let at = 0; at < added; at++) loads[hashes[at]! & (loads.length - 1)]!++;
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

/** Hashes the 64 bits in `scratchView`, by their halves. */
function hashOfScratch(): number {
  let low = scratchView.getInt32(0, true);
  let high = scratchView.getInt32(4, true);
  // Three times, it multiplies them and mixes in a shifted copy. The first product is less 1.
  high = Math.imul(high, 0x3ffff) + highProduct(low, 0x3ffff) - (low === 0 ? 1 : 0);
  low = Math.imul(low, 0x3ffff) - 1;
  low ^= (low >>> 31) | (high << 1);
  high = Math.imul(high ^ (high >>> 31), 21) + (((low >>> 16) * 21 + (((low & 0xffff) * 21) >>> 16)) >>> 16);
  low = Math.imul(low, 21);
  low ^= (low >>> 11) | (high << 21);
  high = Math.imul(high ^ (high >>> 11), 65) + (((low >>> 16) * 65 + (((low & 0xffff) * 65) >>> 16)) >>> 16);
  low = Math.imul(low, 65);
  return (low ^ ((low >>> 22) | (high << 10))) & 0x3fffffff;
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
