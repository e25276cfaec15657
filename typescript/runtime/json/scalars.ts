import { bytesOfHex, hexOf } from "../bits.js";
import { readBool, readF32, readF64, writeBool, writeF32, writeF64 } from "../numbers.js";
import { type Reader, readerOver } from "../reader.js";
import { type Writer, writeRaw } from "../writer.js";
import type { JsonForm } from "./convert.js";
import { isJsonNull, type JsonNode, jsonOfText, type JsonSource, refuseJson, textOfJson } from "./syntax.js";

export function unitForm(): JsonForm {
  return { show: () => "null", take: (input, json) => isJsonNull(json) || refuseJson(input, json, "null") };
}

export function boolForm(): JsonForm {
  return {
    show: (r) => String(readBool(r)),
    take: (input, json) => {
      if (json.kind !== "literal" || !/^[tf]/.test(json.text)) refuseJson(input, json, "true or false");
      writeBool(input.w, json.text === "true");
    },
  };
}

export function stringForm(read: (r: Reader) => string, write: (w: Writer, text: string) => void): JsonForm {
  return { show: (r) => jsonOfText(read(r)), take: (input, json) => write(input.w, textOfJson(input, json)) };
}

/** Returns `digits` with a point after the first `point` of them, and the zeros that this needs. */
function withPoint(digits: string, point: number): string {
  // With more zeros than these, a number is out of every range, and it stays so.
  const zeros = (count: number): string => "0".repeat(Math.min(count, 400));
  if (point <= 0) return `0.${zeros(-point)}${digits}`;
  return point < digits.length
    ? `${digits.slice(0, point)}.${digits.slice(point)}`
    : digits + zeros(point - digits.length);
}

/** Returns 1.5e3 as 1500, and 15e-3 as 0.015. Any other text is returned as it is. */
export function withoutExponent(text: string): string {
  const [, sign = "", whole, fraction = "", exponent] = /^(-?)(\d+)(?:\.(\d*))?e([+-]?\d+)$/i.exec(text) ?? [];
  return whole === undefined ? text : sign + withPoint(whole + fraction, whole.length + Number(exponent));
}

/** Returns the digits of an integer. It may be in quotes, and may have a point or an exponent if it is whole. */
export function digitsOfJson(source: JsonSource, json: JsonNode): string {
  if (/^\d{1,39}$/.test(json.text)) return json.text;
  const [, sign = "", digits] = /^(-?)0*(0|[1-9]\d{0,38})(?:\.0*)?$/.exec(withoutExponent(json.text)) ?? [];
  return digits === undefined ? refuseJson(source, json, "an integer in this type's range") : sign + digits;
}

/** `parse` is `Number` or `BigInt`. */
export function integerForm<T extends number | bigint>(
  read: (r: Reader) => T,
  write: (w: Writer, value: T) => void,
  parse: (digits: string) => T,
): JsonForm {
  return {
    show: (r, { quoteIntegers }) => {
      const value = read(r);
      return quoteIntegers === true && !Number.isSafeInteger(Number(value)) ? jsonOfText(String(value)) : String(value);
    },
    take: (input, json) => write(input.w, parse(digitsOfJson(input, json))),
  };
}

/** Returns the nearest `f32`. By way of a double it is rounded twice, which differs if that lies between two. */
function nearestSingle(text: string): number {
  const double = Number(text);
  const single = Math.fround(double);
  const other = 2 * double - single;
  if (single === double || Math.fround(other) !== other || !Number.isFinite(other)) return single;
  // The double's exact digits: each halving is a product with 5, and a move of the point.
  let [whole, places] = [Math.abs(double), 0];
  for (; !Number.isInteger(whole); places++) whole *= 2;
  let doublings = 0;
  for (; whole > 2 ** 30; doublings++) whole /= 2;
  const exact = Array.from(String(whole), Number).reverse();
  for (let left = places + doublings, carry = 0; left > 0; left--) {
    for (let at = 0; at < exact.length || carry > 0; at++) {
      carry += (exact[at] ?? 0) * (places > 0 ? 5 : 2);
      exact[at] = carry % 10;
      carry = Math.floor(carry / 10);
    }
  }
  const given = withoutExponent(text.replace(/^[+-]/, "")).split(".");
  const middle = withPoint(exact.reverse().join(""), exact.length - places).split(".");
  const aligned = ([before = "", after = ""]: string[]): string =>
    before.padStart(text.length + 600, "0") + after.padEnd(text.length + 600, "0");
  if (aligned(given) === aligned(middle)) return single;
  return aligned(given) > aligned(middle) === Math.abs(other) > Math.abs(single) ? other : single;
}

/** Returns the fewest digits that give an `f32` again, in the form of `toExponential`. */
function shortestSingle(size: number): string {
  const [digits = "", exponent] = size.toExponential(40).replace(".", "").split("e");
  for (let length = 1; ; length++) {
    const lower = Number(digits.slice(0, length));
    // The nearer one is tried first, or at a tie the even one.
    const isLowerFirst = digits[length]! < "5" || (lower % 2 === 0 && /^50*$/.test(digits.slice(length)));
    for (const near of isLowerFirst ? [lower, lower + 1] : [lower + 1, lower]) {
      const text = `${near}e${Number(exponent) + 1 - length}`;
      if (nearestSingle(text) === size) return Number(text).toExponential();
    }
  }
}

/** Lays a finite number out as the command does. */
function jsonOfFloat(value: number, isSingle: boolean): string {
  let text = isSingle ? shortestSingle(Math.abs(value)) : Math.abs(value).toExponential();
  const exponent = Number(text.slice(text.indexOf("e") + 1));
  if (exponent >= (isSingle ? -6 : -5) && exponent < (isSingle ? 13 : 16)) text = withoutExponent(text);
  return (value < 0 || Object.is(value, -0) ? "-" : "") + text + (/[.e]/.test(text) ? "" : ".0");
}

export function floatForm(bits: 32 | 64): JsonForm {
  const [read, write] = bits === 32 ? [readF32, writeF32] : [readF64, writeF64];
  const usualNan = bits === 32 ? "NaN:7fc00000" : "NaN:7ff8000000000000";
  return {
    show: (r) => {
      const value = read(r);
      if (Number.isFinite(value)) return jsonOfFloat(value, bits === 32);
      const nan = `NaN:${hexOf(r.bytes.slice(r.at - bits / 8, r.at).reverse())}`;
      return jsonOfText(Number.isNaN(value) && nan !== usualNan ? nan : String(value));
    },
    take: (input, json) => {
      const text = json.text === "NaN" ? usualNan : json.text;
      if (text.length === usualNan.length && /^NaN:[\da-fA-F]+$/.test(text)) {
        const bytes = bytesOfHex(text.slice(4)).reverse();
        if (Number.isNaN(read(readerOver(bytes)))) return writeRaw(input.w, bytes);
      }
      if (/^-?Infinity$/.test(text)) return write(input.w, Number(text));
      if (!/^[+-]?\d+(\.\d*)?(e[+-]?\d+)?$/i.test(text)) refuseJson(input, json, "a number, NaN or Infinity");
      const value = bits === 32 ? nearestSingle(text) : Number(text);
      write(input.w, Number.isFinite(value) ? value : refuseJson(input, json, `a number in the range of an f${bits}`));
    },
  };
}
