import { fail, located, refuse } from "./error.js";

/** What one message may cost. */
export interface PackIoLimits {
  /** The greatest length or count. The default is 2²⁶. */
  maxAlloc?: number | undefined;
  /** The bytes of memory that the value may take, as an estimate. The default is 256 MiB, and more for a batch. */
  maxMemory?: number | undefined;
  /** How often a type may lie inside itself. The default is 128, and the most is 500. */
  maxDepth?: number | undefined;
  /** How many elements may take no bytes. The default is 2²⁰. */
  maxEmptyItems?: number | undefined;
  /** The steps that keys with the same hash may cost. The default is 2²⁴, and 16 for each byte of the input. */
  maxCollisions?: number | undefined;
}

/** Near the end of the stack, V8 ends the process if it has to compile a regular expression. */
export const DEEPEST = 500;

export interface Reader {
  readonly bytes: Uint8Array;
  at: number;
  /** The end of the input, or of the open envelope. */
  end: number;
  readonly maxAlloc: number;
  /** What is left of each limit. */
  memory: number;
  depth: number;
  emptyItems: number;
  collisions: number;
  /** The halves of the last long varint. */
  low: number;
  high: number;
  /** Some of the input as characters, and where those start. */
  window: string;
  windowStart: number;
}

/** Takes a `Uint8Array` from any realm. */
export function expectBytes(value: Uint8Array): void {
  if (!ArrayBuffer.isView(value) || value[Symbol.toStringTag] !== "Uint8Array") refuse(value, "a Uint8Array");
}

/** Refuses `NaN`, which would pass every comparison with it. */
export function limitOr(given: number | undefined, usual: number): number {
  return given === undefined ? usual : given >= 0 ? given : fail("InvalidLimit", `a limit is ${given}`);
}

export function readerOver(bytes: Uint8Array, limits?: PackIoLimits): Reader {
  expectBytes(bytes);
  return {
    bytes,
    at: 0,
    end: bytes.length,
    maxAlloc: limitOr(limits?.maxAlloc, 2 ** 26),
    memory: limitOr(limits?.maxMemory, 2 ** 28),
    depth: Math.min(limitOr(limits?.maxDepth, 128), DEEPEST),
    emptyItems: limitOr(limits?.maxEmptyItems, 2 ** 20),
    collisions: limitOr(limits?.maxCollisions, 2 ** 24 + 16 * bytes.length),
    low: 0,
    high: 0,
    window: "",
    windowStart: 0,
  };
}

/** Has `read` take all of `bytes`. */
export function runDecoder<T>(
  bytes: Uint8Array,
  limits: PackIoLimits | undefined,
  name: string,
  read: (r: Reader) => T,
): T {
  const r = readerOver(bytes, limits);
  try {
    const value = read(r);
    if (r.at < r.end) fail("TrailingBytes", `${r.end - r.at} bytes follow the value`);
    return value;
  } catch (error) {
    throw located(error, name, r.at);
  }
}

export function cutShort(): never {
  return fail("UnexpectedEof", "unexpected end of input");
}

/** Takes `length` bytes, and returns where they start. */
export function takeBytes(r: Reader, length: number): number {
  const start = r.at;
  if (length > r.end - start) cutShort();
  r.at = start + length;
  return start;
}

export function newBytes(length: number): Uint8Array<ArrayBuffer> {
  try {
    return new Uint8Array(length);
  } catch {
    return fail("AllocationFailed", `${length} bytes cannot be allocated`);
  }
}

/** Returns a copy, since the caller may reuse the input. The `slice` of a Node.js `Buffer` makes none. */
export function copyOf(bytes: Uint8Array, start: number, end: number): Uint8Array<ArrayBuffer> {
  const copy = newBytes(end - start);
  if (end - start > 32) copy.set(bytes.subarray(start, end));
  else for (let at = start; at < end; at++) copy[at - start] = bytes[at]!;
  return copy;
}

export function payMemory(r: Reader, bytes: number): void {
  if ((r.memory -= bytes) < 0) fail("MemoryLimitExceeded", "the value needs more than maxMemory");
}

/** Enters a type that can hold itself, and takes `size` bytes of memory. */
export function descend(r: Reader, size: number): void {
  if (r.depth-- < 0) fail("DepthLimitExceeded", "nesting is deeper than maxDepth");
  payMemory(r, size);
}

/** Reads a varint of up to 64 bits into `low` and `high`. */
export function readHalves(r: Reader): void {
  const { bytes, end } = r;
  let { at } = r;
  let low = 0;
  let high = 0;
  for (let shift = 0; ; shift += 7) {
    if (at >= end) cutShort();
    const byte = bytes[at++]!;
    if (shift < 32) low |= (byte & 0x7f) << shift;
    if (shift === 28) high = (byte & 0x7f) >> 4;
    else if (shift > 28) {
      if (shift === 63 && byte > 1) fail("VarintOverflow", "a varint has more than 64 bits");
      high |= (byte & 0x7f) << (shift - 32);
    }
    if (byte < 0x80) break;
  }
  r.at = at;
  r.low = low;
  r.high = high;
}

/** Reads a varint of up to 64 bits. Past 2⁵³ it is rounded, which does for a comparison. */
export function readVarint(r: Reader): number {
  const { bytes, at } = r;
  if (at < r.end && bytes[at]! < 0x80) {
    r.at = at + 1;
    return bytes[at]!;
  }
  readHalves(r);
  return r.high === 0 ? r.low >>> 0 : (r.high >>> 0) * 2 ** 32 + (r.low >>> 0);
}

/** Reads a count of things that each take at least `least` bytes of the input. */
export function readLength(r: Reader, least: number): number {
  const length = readVarint(r);
  if (length > r.maxAlloc) fail("InvalidLength", `the length ${length} is past maxAlloc`);
  if (length * least > r.end - r.at) cutShort();
  return length;
}
