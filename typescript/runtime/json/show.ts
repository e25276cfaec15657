import { digestOf, hexOf } from "../bits.js";
import { writeBytes } from "../collections.js";
import { readFixedU32, readU32, writeBool, writeU32 } from "../numbers.js";
import { type Reader, readVarint, takeBytes } from "../reader.js";
import { enterBody, leaveBody, unknownVariant } from "../versions.js";
import { runEncoder, writeVarint } from "../writer.js";
import type { PackIoJsonOptions } from "./convert.js";
import { isInVersion, type JsonBody, type JsonField, type JsonType, slotsOfBody } from "./model.js";
import { jsonOfText } from "./syntax.js";

/** Returns the JSON of a struct or an enum. This module has written it, so it has no old version and no edited slot. */
export function showNamed(r: Reader, options: PackIoJsonOptions, type: JsonType): string {
  const own = type.version;
  const version = own === undefined ? 1 : readU32(r);
  const outer = own === undefined ? r.end : enterBody(r);
  const start = r.at;
  const index = type.isEnum ? readVarint(r) : 0;
  const known = type.bodies.find(
    ({ variant }) => !variant || (variant.index === index && isInVersion(variant, version)),
  );
  const body = known ?? type.bodies.find(({ variant }) => variant?.isOther) ?? unknownVariant(index);
  const { variant, layout, unknown } = body;
  const exactIndex = variant?.isOther ? `"index":${digitsOfVarint(r.bytes.subarray(start, r.at), options)},` : "";
  const parts = showFields(r, options, body, version);
  if (own !== undefined && unknown !== undefined && (version > own || known === undefined)) {
    const bytes = hexOf(r.bytes.subarray(takeBytes(r, r.end - r.at), r.at));
    parts.push(
      `${layout === "object" ? `${jsonOfText(unknown)}:` : ""}{"version":${version},${exactIndex}"bytes":"${bytes}"}`,
    );
  }
  if (own !== undefined) leaveBody(r, outer, version, own);
  if (parts.length === 0 && body.fields.length === 0) return variant ? jsonOfText(variant.name) : "null";
  const fields = layout === "bare" ? parts.join() : layout === "tuple" ? `[${parts.join()}]` : `{${parts.join()}}`;
  return variant ? `{${jsonOfText(variant.name)}:${fields}}` : fields;
}

/** The index of a variant that is not known may have 64 bits. */
function digitsOfVarint(bytes: Uint8Array, { quoteIntegers }: PackIoJsonOptions): string {
  let [high, low] = [0, 0];
  for (let at = bytes.length - 1; at >= 0; at--) {
    low = 128 * low + (bytes[at]! & 0x7f);
    [high, low] = [128 * high + Math.floor(low / 1e10), low % 1e10];
  }
  const digits = high > 0 ? high + String(low).padStart(10, "0") : String(low);
  return quoteIntegers === true && !Number.isSafeInteger(Number(digits)) ? jsonOfText(digits) : digits;
}

/** What a message has for one type of a field. */
interface ShownSlot {
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** The digest that follows the next slot. */
  recorded?: number;
}

/** Returns each field's JSON, behind its key if it has one. */
function showFields(r: Reader, options: PackIoJsonOptions, body: JsonBody, version: number): string[] {
  const shown = new Map<JsonField, ShownSlot[]>();
  for (const { field, slot, stage } of slotsOfBody(body)) {
    if (!isInVersion(slot, version)) continue;
    const slots = shown.get(field) ?? [];
    shown.set(field, slots);
    slots.push({ start: r.at, text: slot.form.show(r, options), end: r.at });
    if (stage > 0) slots[stage - 1]!.recorded = readFixedU32(r);
  }
  return Array.from(shown, ([field, slots]) => {
    const { text } = slots[slots.length - 1]!;
    const key = body.layout === "object" ? `${jsonOfText(field.name)}:` : "";
    if (field.slots.length === 1) return key + text;
    const carried = carriedSlots(r.bytes, slots);
    // A map, for one, can look like the object that says which type a value has.
    if (key !== "" && !text.startsWith('{"@')) return `${key}${text},${jsonOfText(`${field.name}@slots`)}:"${carried}"`;
    return `${key}{"@${field.slots[slots.length - 1]!.since ?? 1}":${text},"@slots":"${carried}"}`;
  });
}

/** Returns in hex the digest of the last slot, and the bytes and the recorded digest of each other one. */
function carriedSlots(bytes: Uint8Array, slots: ShownSlot[]): string {
  const carried = runEncoder(slots[slots.length - 1]!, "", (w, last) => {
    writeU32(w, digestOf(bytes, last.start, last.end));
    writeVarint(w, slots.length);
    for (const { start, end, recorded } of slots) {
      writeBool(w, recorded !== undefined);
      if (recorded !== undefined) writeBytes(w, bytes.subarray(start, end));
      writeBool(w, recorded !== undefined);
      if (recorded !== undefined) writeU32(w, recorded);
    }
  });
  return hexOf(carried);
}
