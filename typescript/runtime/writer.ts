import { fail, located, refuse } from "./error.js";
import { copyOf, DEEPEST, newBytes } from "./reader.js";

export interface Writer {
  bytes: Uint8Array<ArrayBuffer>;
  view: DataView;
  at: number;
  depth: number;
}

/** The last writer, kept for its buffer. A conversion that encodes a value of its own finds none. */
let idleWriter: Writer | undefined;

/** Returns what `write` writes for `value`. */
export function runEncoder<T>(value: T, name: string, write: (w: Writer, value: T) => void): Uint8Array<ArrayBuffer> {
  const w = idleWriter ?? newWriter();
  idleWriter = undefined;
  try {
    write(w, value);
    return copyOf(w.bytes, 0, w.at);
  } catch (error) {
    throw located(error, name, w.at);
  } finally {
    w.at = w.depth = 0;
    if (w.bytes.length <= 2 ** 21) idleWriter = w;
  }
}

export function newWriter(room = 1024): Writer {
  const bytes = newBytes(room);
  return { bytes, view: new DataView(bytes.buffer), at: 0, depth: 0 };
}

export function makeRoom(w: Writer, length: number): void {
  if (w.at + length > w.bytes.length) growBuffer(w, length);
}

function growBuffer(w: Writer, length: number): void {
  const bytes = newBytes(Math.max(w.at + length, 2 * w.bytes.length));
  bytes.set(w.bytes);
  w.bytes = bytes;
  w.view = new DataView(bytes.buffer);
}

export function writeByte(w: Writer, byte: number): void {
  makeRoom(w, 1);
  w.bytes[w.at++] = byte;
}

export function writeRaw(w: Writer, raw: Uint8Array): void {
  const { length } = raw;
  makeRoom(w, length);
  if (length > 16) w.bytes.set(raw, w.at);
  else for (let at = 0; at < length; at++) w.bytes[w.at + at] = raw[at]!;
  w.at += length;
}

/** Writes the 32 bits of `low` as a varint, below those of `high`. */
export function writeVarint(w: Writer, low: number, high = 0): void {
  makeRoom(w, 10);
  const { bytes } = w;
  let { at } = w;
  for (; high !== 0; high >>>= 7) {
    bytes[at++] = low | 0x80;
    low = (low >>> 7) | (high << 25);
  }
  for (; (low & ~0x7f) !== 0; low >>>= 7) bytes[at++] = low | 0x80;
  bytes[at] = low;
  w.at = at + 1;
}

/** Keeps one byte for the length of what follows, and returns where that starts. */
export function openLength(w: Writer): number {
  writeByte(w, 0);
  return w.at;
}

/** Fills in the length of what has been written since `start`, and moves that up if need be. */
export function closeLength(w: Writer, start: number): void {
  const length = w.at - start;
  if (length < 0x80) {
    w.bytes[start - 1] = length;
    return;
  }
  const more = ((31 - Math.clz32(length)) / 7) | 0;
  makeRoom(w, 10);
  w.bytes.copyWithin(start + more, start, w.at);
  w.at = start - 1;
  writeVarint(w, length);
  w.at += length;
}

export function expectObject(value: unknown): void {
  if (typeof value !== "object" || value === null) refuse(value, "an object");
}

/** Enters a type that can hold itself. */
export function enterNested(w: Writer): void {
  if (w.depth++ > DEEPEST) fail("DepthLimitExceeded", `the value holds itself, or is more than ${DEEPEST} levels deep`);
}
