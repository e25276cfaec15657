import { expectArray } from "./collections.js";
import { watchKeys } from "./collisions.js";
import { fail, refuse, within } from "./error.js";
import { copyOf, type Reader } from "./reader.js";
import { type Writer, writeRaw, writeVarint } from "./writer.js";

export function repeatFor(count: number, step: (at: number) => void): void {
  let at = 0;
  try {
    for (; at < count; at++) step(at);
  } catch (error) {
    throw within(error, at);
  }
}

/** Keys of which there are only few have no `hashOf`. */
export function readMap<K, V>(
  r: Reader,
  count: number,
  readKey: () => K,
  readValue: () => V,
  hashOf?: (key: NonNullable<K>) => number,
): Map<K, V> {
  const map = new Map<K, V>();
  const nextKey = count > 64 && hashOf ? watchKeys(r, map, count, readKey, hashOf) : readKey;
  repeatFor(count, () => map.set(nextKey(), readValue()));
  return map;
}

export function readSet<K>(
  r: Reader,
  count: number,
  readKey: () => K,
  hashOf?: (key: NonNullable<K>) => number,
): Set<K> {
  const set = new Set<K>();
  const nextKey = count > 64 && hashOf ? watchKeys(r, set, count, readKey, hashOf) : readKey;
  repeatFor(count, () => set.add(nextKey()));
  return set;
}

/** Where the bytes of a key are. */
interface KeyPlace {
  readonly start: number;
  readonly keyEnd: number;
}

function compareKeys(bytes: Uint8Array, a: KeyPlace, b: KeyPlace): number {
  const length = Math.min(a.keyEnd - a.start, b.keyEnd - b.start);
  for (let at = 0; at < length; at++) {
    const order = bytes[a.start + at]! - bytes[b.start + at]!;
    if (order !== 0) return order;
  }
  return a.keyEnd - a.start - (b.keyEnd - b.start);
}

/**
 * Reads a map whose keys do not suit a `Map`. If a key's bytes repeat, it keeps its first place and gets the last
 * value. A sort finds those, since no choice of keys makes that slow, and it is one pass if they come in order.
 */
export function readPairs<K, V>(r: Reader, count: number, readKey: () => K, readValue: () => V): [K, V][] {
  const places: (KeyPlace & { pair: [K, V] | undefined })[] = [];
  repeatFor(count, () => {
    const start = r.at;
    const key = readKey();
    places.push({ start, keyEnd: r.at, pair: [key, readValue()] });
  });
  const sorted = [...places].sort((a, b) => compareKeys(r.bytes, a, b) || a.start - b.start);
  for (let at = count - 1; at > 0; at--) {
    const earlier = sorted[at - 1]!;
    const later = sorted[at]!;
    if (compareKeys(r.bytes, earlier, later) === 0) [earlier.pair, later.pair] = [later.pair, undefined];
  }
  return places.map(({ pair }) => pair).filter((pair) => pair !== undefined);
}

/** As `readPairs`, for a set. */
export function readKeys<K>(r: Reader, count: number, readKey: () => K): K[] {
  return readPairs(r, count, readKey, () => null).map(([key]) => key);
}

/** Writes the entries of a map or set. Keys are compared by their bytes, which is not as JavaScript sorts. */
function writeEntries<T>(w: Writer, entries: T[], isSorted: boolean, write: (entry: T) => number): void {
  writeVarint(w, entries.length);
  const first = w.at;
  const places: (KeyPlace & { end: number })[] = [];
  repeatFor(entries.length, () => {
    const start = w.at;
    places.push({ start, keyEnd: write(entries[places.length]!), end: w.at });
  });
  const { bytes } = w;
  // Any sort has to compare the keys that end up side by side.
  places.sort((a, b) => compareKeys(bytes, a, b) || fail("InvalidValue", "two keys have the same bytes"));
  if (!isSorted || places.every((place, at) => place.start >= (places[at - 1]?.start ?? 0))) return;
  const unsorted = copyOf(bytes, first, w.at);
  w.at = first;
  for (const { start, end } of places) writeRaw(w, unsorted.subarray(start - first, end - first));
}

export function writePairs<K, V>(
  w: Writer,
  pairs: [K, V][],
  isSorted: boolean,
  writeKey: (key: K) => void,
  writeValue: (value: V) => void,
): void {
  expectArray(pairs);
  writeEntries(w, pairs, isSorted, (pair) => {
    expectArray(pair, 2);
    writeKey(pair[0]);
    const keyEnd = w.at;
    writeValue(pair[1]);
    return keyEnd;
  });
}

export function writeKeys<K>(w: Writer, keys: K[], isSorted: boolean, writeKey: (key: K) => void): void {
  expectArray(keys);
  writeEntries(w, keys, isSorted, (key) => {
    writeKey(key);
    return w.at;
  });
}

/** Returns the entries of a `Map` or a `Set` from any realm. */
export function entriesOf<T>(value: Iterable<T>, name: "Map" | "Set"): T[] {
  return Object.prototype.toString.call(value) === `[object ${name}]` ? [...value] : refuse(value, `a ${name}`);
}

export function expectDistinct(keys: Iterable<string>, meaningOf: (key: string) => string): void {
  const meanings = new Set<string>();
  for (const key of keys) {
    if (meanings.size === meanings.add(meaningOf(key)).size) refuse(key, "a key that Rust can tell from the others");
  }
}
