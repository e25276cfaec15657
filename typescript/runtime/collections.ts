import { fail, refuse, within } from "./error.js";
import { copyOf, expectBytes, payMemory, type Reader, readLength, takeBytes } from "./reader.js";
import { expectObject, type Writer, writeRaw, writeVarint } from "./writer.js";

/** Reads a count of elements, each of which takes `size` bytes of memory, and at least `least` of the input. */
export function readCount(r: Reader, least: number, size: number): number {
  const count = readLength(r, least);
  if (least === 0 && (r.emptyItems -= count) < 0) {
    fail("EmptyItemLimitExceeded", "more than maxEmptyItems elements take no bytes");
  }
  payMemory(r, count * size);
  return count;
}

/** Fails unless `value` is an array, and has this `length` if one is given. */
export function expectArray(value: unknown, length?: number): void {
  if (!Array.isArray(value)) refuse(value, "an array");
  if (length !== undefined && value.length !== length) refuse(value.length, `a length of ${length}`);
}

export function readByteArray(r: Reader, length: number): Uint8Array {
  const start = takeBytes(r, length);
  payMemory(r, length);
  return copyOf(r.bytes, start, r.at);
}

export function writeByteArray(w: Writer, value: Uint8Array, length: number): void {
  expectBytes(value);
  if (value.length !== length) refuse(value.length, `a length of ${length}`);
  writeRaw(w, value);
}

export function readBytes(r: Reader): Uint8Array {
  return readByteArray(r, readLength(r, 1));
}

export function writeBytes(w: Writer, value: Uint8Array): void {
  expectBytes(value);
  writeVarint(w, value.length);
  writeRaw(w, value);
}

function repeatFor(count: number, step: () => void): void {
  let at = 0;
  try {
    for (; at < count; at++) step();
  } catch (error) {
    throw within(error, at);
  }
}

export function readMap<K, V>(count: number, readKey: () => K, readValue: () => V): Map<K, V> {
  const map = new Map<K, V>();
  repeatFor(count, () => map.set(readKey(), readValue()));
  return map;
}

export function readSet<K>(count: number, readKey: () => K): Set<K> {
  const set = new Set<K>();
  repeatFor(count, () => set.add(readKey()));
  return set;
}

/** Reads a map whose keys a `Map` would compare by identity. If a key's bytes repeat, the last value is kept. */
export function readPairs<K, V>(r: Reader, count: number, readKey: () => K, readValue: () => V): [K, V][] {
  const pairs = new Map<string, [K, V]>();
  repeatFor(count, () => {
    const start = r.at;
    const key = readKey();
    pairs.set(r.bytes.subarray(start, r.at).join(), [key, readValue()]);
  });
  return [...pairs.values()];
}

/** As `readPairs`, for a set. */
export function readKeys<K>(r: Reader, count: number, readKey: () => K): K[] {
  return readPairs(r, count, readKey, () => null).map(([key]) => key);
}

/** Writes the entries of a map or set. Keys are compared by their bytes, which is not as JavaScript sorts. */
function writeEntries<T>(w: Writer, entries: T[], isSorted: boolean, write: (entry: T) => number): void {
  writeVarint(w, entries.length);
  const first = w.at;
  const places: { start: number; keyEnd: number; end: number }[] = [];
  repeatFor(entries.length, () => {
    const start = w.at;
    places.push({ start, keyEnd: write(entries[places.length]!), end: w.at });
  });
  const { bytes } = w;
  const compare = (a: (typeof places)[number], b: (typeof places)[number]): number => {
    const lengths = [a.keyEnd - a.start, b.keyEnd - b.start] as const;
    for (let at = 0; at < lengths[0] && at < lengths[1]; at++) {
      const order = bytes[a.start + at]! - bytes[b.start + at]!;
      if (order !== 0) return order;
    }
    return lengths[0] - lengths[1] || fail("InvalidValue", "two keys have the same bytes");
  };
  // Any sort has to compare the keys that end up side by side.
  places.sort(compare);
  if (!isSorted || places.every((place, at) => place.start >= (places[at - 1]?.start ?? 0))) return;
  const unsorted = bytes.slice(first, w.at);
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

export function expectResult(value: object): void {
  expectObject(value);
  if ("ok" in value === "err" in value) fail("InvalidValue", "a Result must have either `ok` or `err`");
}
