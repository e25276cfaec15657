import { fail, refuse } from "./error.js";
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

export function readByteArray(r: Reader, length: number): Uint8Array<ArrayBuffer> {
  const start = takeBytes(r, length);
  payMemory(r, length);
  return copyOf(r.bytes, start, r.at);
}

export function writeByteArray(w: Writer, value: Uint8Array, length: number): void {
  expectBytes(value);
  if (value.length !== length) refuse(value.length, `a length of ${length}`);
  writeRaw(w, value);
}

export function readBytes(r: Reader): Uint8Array<ArrayBuffer> {
  return readByteArray(r, readLength(r, 1));
}

export function writeBytes(w: Writer, value: Uint8Array): void {
  expectBytes(value);
  writeVarint(w, value.length);
  writeRaw(w, value);
}

export function expectResult(value: object): void {
  expectObject(value);
  if ("ok" in value === "err" in value) fail("InvalidValue", "a Result must have either `ok` or `err`");
}
