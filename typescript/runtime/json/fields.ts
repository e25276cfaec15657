import { digestOf } from "../bits.js";
import { readBytes } from "../collections.js";
import { readBool, readU32, writeFixedU32 } from "../numbers.js";
import { payMemory, readLength, runDecoder } from "../reader.js";
import { makeRoom, writeRaw } from "../writer.js";
import { type JsonInput, takeJson, underStep } from "./convert.js";
import { fieldsInVersion, isInVersion, type JsonBody, type JsonField, type JsonSlot, slotsOfBody } from "./model.js";
import { badJson, bytesOfJsonHex, isJsonNull, itemsOfJson, type JsonNode, membersOfJson } from "./syntax.js";

/** What JSON gives for a slot: a value, or the bytes that were carried beside another slot's. */
export interface GivenSlot {
  readonly json?: JsonNode | undefined;
  readonly bytes?: Uint8Array | undefined;
  /** The digest that was carried for it. */
  readonly recorded?: number | undefined;
}

function stepOfField(body: JsonBody, field: JsonField, version: number | undefined): string | number {
  if (body.layout === "tuple") return fieldsInVersion(body, version).indexOf(field);
  return body.layout === "bare" ? "" : `.${field.name}`;
}

/** Finds the fields of `version` in `json`, which may also have the keys of `marks`. */
export function givenSlots(
  input: JsonInput,
  body: JsonBody,
  version: number | undefined,
  hasKept: boolean,
  marks: string[],
  json: JsonNode,
): Map<JsonSlot, GivenSlot> {
  const fields = fieldsInVersion(body, version);
  const changed = fields.filter(({ slots }) => slots.length > 1);
  let values: (JsonNode | undefined)[] = [json];
  let beside: (JsonNode | undefined)[] = [];
  if (body.fields.length === 0 && isJsonNull(json)) values = [];
  else if (body.layout === "tuple") {
    // A shorter one may be older.
    values = itemsOfJson(input, json, Math.min(json.items.length, fields.length + Number(hasKept)));
  } else if (body.layout === "object") {
    const keys = [...fields.map(({ name }) => name), ...changed.map(({ name }) => `${name}@slots`), ...marks];
    values = membersOfJson(input, json, body.unknown === undefined ? keys : [...keys, body.unknown]);
    beside = values.slice(fields.length);
  }
  const given = new Map<JsonSlot, GivenSlot>();
  fields.forEach((field, at) => {
    const value = values[at];
    if (value === undefined) return;
    if (field.slots.length === 1) return void given.set(field.slots[0], { json: value });
    const carried = beside[changed.indexOf(field)];
    underStep(stepOfField(body, field, version), () => spreadSlots(input, field, value, carried, given));
  });
  return given;
}

function keysOfSlots({ slots }: JsonField): string[] {
  return slots.map(({ since = 1 }) => `@${since}`);
}

function lacksSlots(input: JsonInput, field: JsonField, json: JsonNode): never {
  const keys = keysOfSlots(field).join(", ");
  return badJson(input, json, `the field has changed type: keep its @slots, or give a value for each of ${keys}`);
}

/** Adds to `given` the slots of a field with `was`. If `json` is just a value, the others are `beside` it. */
function spreadSlots(
  input: JsonInput,
  field: JsonField,
  json: JsonNode,
  beside: JsonNode | undefined,
  given: Map<JsonSlot, GivenSlot>,
): void {
  // With sorted keys, the marks of a value come first too.
  const isByType = json.kind === "object" && /^@(?!(version|index|rest)$)/.test(json.items[0]?.key ?? "");
  const values = isByType
    ? membersOfJson(input, json, [...keysOfSlots(field), "@slots"])
    : [...field.slots.slice(1).map(() => undefined), json, beside ?? lacksSlots(input, field, json)];
  const others = values.pop();
  const carried = others ? unpackSlots(input, others, values) : [];
  field.slots.forEach((slot, stage) => {
    const part = { ...carried[stage], json: values[stage] };
    if (part.json ?? part.bytes) given.set(slot, part);
  });
}

/** Reads the carried slots, which must have a gap for the one of `values` that is given. */
function unpackSlots(input: JsonInput, json: JsonNode, values: (JsonNode | undefined)[]): GivenSlot[] {
  const bytes = bytesOfJsonHex(input, json);
  const slots: GivenSlot[] = [];
  try {
    runDecoder(bytes, {}, "", (r) => {
      readU32(r);
      for (let left = Math.min(readLength(r, 2), values.length); left > 0; left--) {
        slots.push({ bytes: readBool(r) ? readBytes(r) : undefined, recorded: readBool(r) ? readU32(r) : undefined });
      }
    });
  } catch {
    slots.length = 0;
  }
  const isGap = (stage: number): boolean => stage < slots.length && slots[stage]!.bytes === undefined;
  const fits = values.filter(Boolean).length === 1 && values.every((value, stage) => Boolean(value) === isGap(stage));
  return fits ? slots : badJson(input, json, "@slots is not what was written beside this value");
}

/** Writes the slots of `version`. */
export function takeFields(
  input: JsonInput,
  body: JsonBody,
  given: Map<JsonSlot, GivenSlot>,
  version: number | undefined,
  json: JsonNode,
): void {
  const { w } = input;
  const fields = body.layout === "tuple" ? fieldsInVersion(body, version) : [];
  if (fields.some(({ slots }) => !slots.some((slot) => given.has(slot)))) itemsOfJson(input, json, fields.length);
  const digests = new Map<JsonField, number>();
  for (const { field, slot, stage } of slotsOfBody(body)) {
    const [start, part] = [w.at, given.get(slot)];
    if (part === undefined && !isInVersion(slot, version)) continue;
    underStep(stepOfField(body, field, version), () => {
      if (!isInVersion(slot, version)) badJson(input, json, "the value's version does not have this type");
      if (part?.json) takeJson(input, slot.form, part.json);
      else if (part?.bytes) writeRaw(w, part.bytes);
      else if (field.slots.length > 1) lacksSlots(input, field, json);
      else takeDefault(input, field, json);
    });
    if (field.slots.length === 1) continue;
    const digest = digestOf(w.bytes, start, w.at);
    if (stage > 0) writeFixedU32(w, digests.get(field)!);
    // The digest of a value that was shown in an old type goes on saying that it has been edited.
    digests.set(field, part?.json && part.recorded === digest ? ~digest >>> 0 : (part?.recorded ?? digest));
  }
}

function takeDefault(input: JsonInput, { zeros }: JsonField, object: JsonNode): void {
  const { r, w } = input;
  if (zeros === undefined) return badJson(input, object, "missing field");
  if (w.at + zeros > r.memory) payMemory(r, w.at + zeros);
  makeRoom(w, zeros);
  w.bytes.fill(0, w.at, (w.at += zeros));
}
