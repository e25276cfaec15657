import { partsOf, readDecimal, readIpv4, readIpv6, writeDecimal, writeIpv4, writeIpv6 } from "../library.js";
import { readBool, readU16, readU32, readU64, writeBool, writeU16, writeU32, writeU64 } from "../numbers.js";
import type { Reader } from "../reader.js";
import type { Writer } from "../writer.js";
import { type JsonForm, takeJson } from "./convert.js";
import { integerForm, withoutExponent } from "./scalars.js";
import { badJson, jsonOfText, membersOfJson } from "./syntax.js";

/** A type that is shown as text, and may also be given as its `parts`. */
export function textForm(
  read: (r: Reader) => string,
  write: (w: Writer, text: string) => void,
  parts: JsonForm,
): JsonForm {
  return {
    show: (r) => jsonOfText(read(r)),
    take: (input, json) => (json.kind === "string" ? write(input.w, json.text) : parts.take(input, json)),
  };
}

/** It also takes the digits with no hyphens, in braces, or as a URN. */
export function uuidForm(
  read: (r: Reader) => string,
  write: (w: Writer, text: string) => void,
  parts: JsonForm,
): JsonForm {
  const standard = (text: string): string =>
    text
      .replace(/^urn:uuid:(.*)$|^\{(.*)\}$/, "$1$2")
      .replace(/^(\w{8})(\w{4})(\w{4})(\w{4})(\w{12})$/, "$1-$2-$3-$4-$5");
  return textForm(read, (w, text) => write(w, standard(text)), parts);
}

/** Shows a value's text if that `isExact` for the command, and otherwise its `parts`. */
function textOrParts(
  read: (r: Reader) => string,
  parts: JsonForm,
  isExact: (text: string) => boolean,
): JsonForm["show"] {
  return (r, options) => {
    const start = r.at;
    const text = read(r);
    if (isExact(text)) return jsonOfText(text);
    r.at = start;
    return parts.show(r, options);
  };
}

/** It also takes a number. */
export function decimalForm(parts: JsonForm): JsonForm {
  return {
    // The command would read the text of a negative zero as a positive one.
    show: textOrParts(readDecimal, parts, (text) => !/^-[0.]+$/.test(text)),
    take: (input, json) =>
      json.kind === "array" ? parts.take(input, json) : writeDecimal(input.w, withoutExponent(json.text)),
  };
}

/** Returns a time as RFC 3339 has it, if it is in Postgres's form or has more zeros than nanoseconds need. */
function standardTime(text: string): string {
  return text
    .replace(/^([\d+-]+) /, "$1T")
    .replace(/(\.\d{9})0+/, "$1")
    .replace(/(:[\d.]{2,12}[+-]\d\d)$/, "$1:00");
}

export function timeForm(
  read: (r: Reader) => string,
  write: (w: Writer, text: string) => void,
  parts: JsonForm,
): JsonForm {
  return {
    // The command has no text for such a year, nor for an offset that has seconds or is a day or more.
    show: textOrParts(
      read,
      parts,
      (text) => parseInt(text) <= 262142 && !/[+-](\d\d:\d\d:\d\d|2[45]:\d\d)$/.test(text),
    ),
    take: (input, json) =>
      // The one part of chrono's date is an integer, which may be in quotes.
      json.kind === "string" && Number.isNaN(Number(json.text))
        ? write(input.w, standardTime(json.text))
        : parts.take(input, json),
  };
}

/** The parts of a `SystemTime`. */
export function durationForm(): JsonForm {
  const [seconds, nanos] = [integerForm(readU64, writeU64, BigInt), integerForm(readU32, writeU32, Number)];
  return {
    show: (r, options) => `{"secs":${seconds.show(r, options)},"nanos":${nanos.show(r, options)}}`,
    take: (input, json) => {
      const [whole, fraction] = membersOfJson(input, json, ["secs", "nanos"]);
      if (whole === undefined || fraction === undefined) return badJson(input, json, "expected secs and nanos");
      takeJson(input, seconds, whole, ".secs");
      takeJson(input, nanos, fraction, ".nanos");
    },
  };
}

/** An address that is a struct or an enum. If it is of either `family`, its bytes start with which. */
export function addressForm(family: 4 | 6 | "either", hasPort: boolean, parts: JsonForm): JsonForm {
  const read = (r: Reader): string => {
    const isLong = family === "either" ? readBool(r) : family === 6;
    const host = isLong ? readIpv6(r) : readIpv4(r);
    return hasPort ? `${isLong ? `[${host}]` : host}:${readU16(r)}` : host;
  };
  const write = (w: Writer, text: string): void => {
    const pattern = hasPort ? /^(?:\[(.*)\]|([^:]*)):(\d{1,5})$/ : /^(?:([^:]*:.*)|(.*))$/;
    const [long, short, port] = partsOf(text, pattern, hasPort ? "192.0.2.1:80 or [2001:db8::1]:80" : "192.0.2.1");
    if (family === "either") writeBool(w, long !== undefined);
    if (family === "either" ? long !== undefined : family === 6) writeIpv6(w, long ?? text);
    else writeIpv4(w, short ?? text);
    if (hasPort) writeU16(w, Number(port));
  };
  return textForm(read, write, parts);
}
