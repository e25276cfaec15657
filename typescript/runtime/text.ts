import { fail, refuse } from "./error.js";
import { readU32 } from "./numbers.js";
import { payMemory, type Reader, readLength } from "./reader.js";
import { utf8Length, utf8Text, writeUtf8 } from "./utf8.js";
import { closeLength, makeRoom, openLength, type Writer, writeVarint } from "./writer.js";

/** Holds the bytes of a reader's window while they are made ASCII. */
const windowWords = /* @__PURE__ */ new Int32Array(1024);

export function readString(r: Reader): string {
  const length = readLength(r, 1);
  payMemory(r, length);
  const { bytes, at: start } = r;
  const end = start + length;
  let bits = length > 200 ? 0x80 : 0;
  if (bits === 0) for (let at = start; at < end; at++) bits |= bytes[at]!;
  const text = bits < 0x80 ? asciiText(r, start, end) : utf8Text(bytes.subarray(start, end));
  r.at = end;
  return text;
}

/**
 * A call of `TextDecoder` costs as much as many short strings. So one call decodes a window of the input,
 * with the top bit of each byte cleared, and the strings in it are cut from that.
 */
function asciiText(r: Reader, start: number, end: number): string {
  const { bytes } = r;
  if (end > r.windowStart + r.window.length) {
    const length = Math.min(bytes.length - start, 4 * windowWords.length);
    if (length < 200) return charactersOf(bytes, start, end);
    const plain = new Uint8Array(windowWords.buffer, 0, length);
    plain.set(bytes.subarray(start, start + length));
    for (let at = 0; 4 * at < length; at++) windowWords[at]! &= 0x7f7f7f7f;
    r.window = utf8Text(plain);
    r.windowStart = start;
  }
  return r.window.substring(start - r.windowStart, end - r.windowStart);
}

function charactersOf(b: Uint8Array, at: number, end: number): string {
  const codes = new Array<number>(end - at);
  for (let place = 0; at < end;) codes[place++] = b[at++]!;
  return String.fromCharCode(...codes);
}

export function writeString(w: Writer, value: string): void {
  if (typeof value !== "string") refuse(value, "a string");
  const { length } = value;
  makeRoom(w, 3 * length + 1);
  if (length < 0x80) {
    const { bytes } = w;
    const start = w.at + 1;
    let bits = 0;
    for (let at = 0; at < length; at++) {
      const code = value.charCodeAt(at);
      bytes[start + at] = code;
      bits |= code;
    }
    if (bits < 0x80) {
      bytes[start - 1] = length;
      w.at = start + length;
      return;
    }
  }
  // `TextEncoder` would put U+FFFD in its place.
  if (/\p{Surrogate}/u.test(value)) fail("InvalidValue", "a string has a lone surrogate");
  const start = openLength(w);
  writeUtf8(w, value);
  closeLength(w, start);
}

export function readChar(r: Reader): string {
  const code = readU32(r);
  return code > 0x10ffff || code >> 11 === 0x1b ? refuse(code, "a Unicode scalar value") : String.fromCodePoint(code);
}

export function writeChar(w: Writer, value: string): void {
  if (typeof value !== "string" || !/^\P{Surrogate}$/u.test(value)) refuse(value, "one character");
  writeVarint(w, value.codePointAt(0)!);
}

/** Returns `value`, unless it or its length is above `most`. A string's length is in bytes. */
export function atMost<T extends number | bigint | string | { length: number } | { size: number }>(
  value: T,
  most: number | bigint,
): T {
  const counted: number | bigint | { length: number } | { size: number } =
    typeof value === "string" ? utf8Length(value) : value;
  const measure = typeof counted !== "object" ? counted : "size" in counted ? counted.size : counted.length;
  return measure > most ? refuse(measure, `a value or length of at most ${most}`) : value;
}
