import { bytesOfHex, hexOf } from "./bits.js";
import { readByteArray } from "./collections.js";
import { fail, refuse } from "./error.js";
import { readU128, readU8, writeU128 } from "./numbers.js";
import type { Reader } from "./reader.js";
import { writeByte, type Writer, writeRaw } from "./writer.js";

/** Returns the groups of `pattern` in `text`. */
export function partsOf(text: string, pattern: RegExp, example: string): (string | undefined)[] {
  return (
    (typeof text === "string" ? pattern.exec(text)?.slice(1) : undefined) ?? refuse(text, `text such as ${example}`)
  );
}

/** Returns `value`, if it keeps the rules of its Rust type. */
export function checkedAs<T>(value: T, isValid: (value: T) => boolean, name: string): T {
  return isValid(value) ? value : fail("InvalidValue", `[${String(value).slice(0, 60)}] is no valid ${name}`);
}

export function readUuid(r: Reader): string {
  return hexOf(readByteArray(r, 16)).replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export function writeUuid(w: Writer, text: string): void {
  partsOf(text, /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i, "67e55044-10b1-426f-9247-bb680e5fe0c8");
  writeRaw(w, bytesOfHex(text.replace(/-/g, "")));
}

const ULID_DIGITS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

export function readUlid(r: Reader): string {
  let text = "";
  // The 26 digits have room for two more bits, which are in front.
  let [bits, count] = [0, 2];
  for (const byte of readByteArray(r, 16)) {
    bits = (bits << 8) | byte;
    for (count += 8; count >= 5; count -= 5) text += ULID_DIGITS.charAt((bits >> (count - 5)) & 31);
  }
  return text;
}

export function writeUlid(w: Writer, text: string): void {
  partsOf(text, /^[0-7][\dA-HJKMNP-TV-Z]{25}$/i, "01ARZ3NDEKTSV4RRFFQ69G5FAV");
  let [bits, count] = [0, -2];
  for (const digit of text.toUpperCase()) {
    bits = (bits << 5) | ULID_DIGITS.indexOf(digit);
    if ((count += 5) >= 8) writeByte(w, bits >> (count -= 8));
  }
}

export function readDecimal(r: Reader): string {
  const head = readU8(r);
  const scale = head & 0x7f;
  const number = readU128(r);
  if (scale > 28 || number >= 2 ** 96) refuse(number, "a Decimal of up to 96 bits and 28 places");
  const digits = String(number).padStart(scale + 1, "0");
  const point = digits.length - scale;
  return (head > 0x7f ? "-" : "") + digits.slice(0, point) + (scale > 0 ? "." : "") + digits.slice(point);
}

export function writeDecimal(w: Writer, text: string): void {
  const [sign, whole = "", fraction = ""] = partsOf(text, /^(-)?(\d{1,29})(?:\.(\d{1,28}))?$/, "-19.99");
  const number = BigInt(whole + fraction);
  if (number >= 2 ** 96) refuse(text, "a Decimal of up to 96 bits");
  writeByte(w, fraction.length | (sign === undefined ? 0 : 0x80));
  writeU128(w, number);
}

/** Rust takes 1.0 and 1.00 for one number. */
export function decimalKey(text: string): string {
  const [whole = "", fraction = ""] = text.split(".");
  return String(BigInt(whole + fraction.padEnd(28, "0")));
}

export function readIpv4(r: Reader): string {
  return readByteArray(r, 4).join(".");
}

function ipv4Bytes(text: string): number[] {
  const bytes = partsOf(text, /^(\d+)\.(\d+)\.(\d+)\.(\d+)$/, "192.0.2.1").map(Number);
  return bytes.join(".") === text && Math.max(...bytes) < 256 ? bytes : refuse(text, "an IPv4 address");
}

export function writeIpv4(w: Writer, text: string): void {
  for (const byte of ipv4Bytes(text)) writeByte(w, byte);
}

/** Gives the text of RFC 5952, as Rust does. */
export function readIpv6(r: Reader): string {
  const bytes = readByteArray(r, 16);
  const groups = Array.from({ length: 8 }, (_, at) => ((bytes[2 * at]! << 8) | bytes[2 * at + 1]!).toString(16));
  const text = groups.join(":");
  if (text.startsWith("0:0:0:0:0:ffff:")) return `::ffff:${bytes.subarray(12).join(".")}`;
  for (let zeros = 8; zeros > 1; zeros--) {
    const run = new RegExp(`(^|:)0(:0){${zeros - 1}}(:|$)`);
    if (run.test(text)) return text.replace(run, "::");
  }
  return text;
}

export function writeIpv6(w: Writer, text: string): void {
  partsOf(text, /^[\da-f:.]{2,45}$/i, "2001:db8::1");
  const inHex = text.replace(/\d+\.[^:]*$/, (tail) => {
    const [a = 0, b = 0, c = 0, d = 0] = ipv4Bytes(tail);
    return `${((a << 8) | b).toString(16)}:${((c << 8) | d).toString(16)}`;
  });
  const [head = [], tail, more] = inHex.split("::").map((side) => (side === "" ? [] : side.split(":")));
  const zeros = tail === undefined ? [] : new Array<string>(Math.max(1, 8 - head.length - tail.length)).fill("0");
  const groups = [...head, ...zeros, ...(tail ?? [])];
  if (more !== undefined || groups.length !== 8 || !groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) {
    refuse(text, "an IPv6 address");
  }
  writeRaw(w, bytesOfHex(groups.map((group) => group.padStart(4, "0")).join("")));
}

export function isCString(bytes: Uint8Array): boolean {
  return !bytes.includes(0);
}
