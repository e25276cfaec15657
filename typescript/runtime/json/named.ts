import { fail } from "../error.js";
import { descend, type Reader } from "../reader.js";
import { openBody } from "../versions.js";
import { closeLength, writeRaw, writeVarint } from "../writer.js";
import { type JsonForm, type JsonInput, underStep } from "./convert.js";
import { type GivenSlot, givenSlots, takeFields } from "./fields.js";
import { keptMarks, type JsonMarks, splitMarks } from "./marks.js";
import {
  describedBy,
  isInVersion,
  type JsonBody,
  type JsonSlot,
  type JsonType,
  previousOf,
  slotsOfBody,
} from "./model.js";
import { showNamed } from "./show.js";
import { badJson, excerptOf, type JsonNode, refuseJson } from "./syntax.js";

export function namedForm(describe: () => JsonType): JsonForm {
  return {
    show: (r, options) => nestedIn(r, describedBy(describe), (type) => showNamed(r, options, type)),
    take: (input, whole) =>
      nestedIn(input.r, describedBy(describe), (declared) => {
        const [marks, json] = splitMarks(input, declared, whole);
        const type = typeOfJson(declared, marks.version, json);
        if (type.isEnum) takeVariant(input, type, marks, json);
        else takeBody(input, type, type.bodies[0]!, marks, json);
      }),
  };
}

/** How many structs and enums are open. */
let openTypes = 0;

function useStack(calls: number): number {
  return calls > 0 ? useStack(calls - 1) + 1 : 0;
}

/** A level of JSON takes much more stack than one of bytes. So deep in a value, this makes sure that some is left. */
function nestedIn<T>(r: Reader, type: JsonType, action: (type: JsonType) => T): T {
  const { depth } = r;
  if (type.isRecursive) descend(r, 0);
  try {
    if (openTypes >= 64 && openTypes % 8 === 0) useStack(2000);
  } catch {
    fail("DepthLimitExceeded", "nesting is too deep for the stack");
  }
  openTypes++;
  try {
    return action(type);
  } finally {
    openTypes--;
    r.depth = depth;
  }
}

/** Whether it has a field or variant of this name. */
function hasJsonName({ bodies }: JsonType, name: string): boolean {
  return bodies.some(({ variant, fields, unknown }) =>
    variant ? variant.name === name : unknown === name || fields.some((field) => field.name === name),
  );
}

/** Returns `type`, or one that is `previous` to it if the version or the names in `json` are that one's. */
function typeOfJson(type: JsonType, version: number | undefined, json: JsonNode): JsonType {
  const older = previousOf(type);
  if (older === undefined) return type;
  if (version !== undefined) return version <= older.version! ? typeOfJson(older, version, json) : type;
  const isOlderName = (name: string): boolean => {
    if ((!type.isEnum && type.bodies[0]!.layout === "bare") || hasJsonName(type, name)) return false;
    let each: JsonType | undefined = older;
    while (each && !hasJsonName(each, name)) each = previousOf(each);
    return each !== undefined;
  };
  const names = json.kind === "string" ? [json.text] : json.kind === "object" ? json.items.map(({ key }) => key) : [];
  return names.some(isOlderName) ? typeOfJson(older, version, json) : type;
}

function takeVariant(input: JsonInput, type: JsonType, marks: JsonMarks, json: JsonNode): void {
  const members = json.kind === "object" ? [...json.items] : [];
  for (const mark of marks.keys) {
    const at = members.findIndex(({ key }) => key === mark);
    if (at >= 0) members.splice(at, 1);
  }
  const [fields] = members;
  if (json.kind !== "string" && members.length !== 1) {
    refuseJson(input, json, "a variant's name, or an object with that one key");
  }
  const name = fields?.key ?? json.text;
  const body = type.bodies.find(({ variant }) => variant?.name === name);
  if (body === undefined) {
    const known = type.bodies.map(({ variant }) => variant?.name).join(", ");
    return badJson(input, json, `unknown variant ${excerptOf(name)}; there are: ${known}`);
  }
  underStep(`.${name}`, () => {
    if (fields === undefined && body.fields.length > 0) badJson(input, json, "missing the variant's fields");
    takeBody(input, type, body, { ...marks, keys: [] }, fields ?? { ...json, kind: "literal", text: "null" });
  });
}

/** Writes a struct or variant, with its envelope if the type has a version. */
function takeBody(input: JsonInput, type: JsonType, body: JsonBody, marks: JsonMarks, json: JsonNode): void {
  const { w } = input;
  const kept = keptMarks(input, type, body, marks, json);
  const { version: stated, index, rest } = kept ?? marks;
  const given = givenSlots(input, body, stated ?? type.version, kept !== undefined, marks.keys, json);
  const version = stated ?? impliedVersion(input, type, body, given, json);
  const start = version === undefined ? undefined : openBody(w, version);
  if (body.variant) writeVarint(w, ...(index ?? [body.variant.index | 0, 0]));
  takeFields(input, body, given, version, json);
  if (rest) writeRaw(w, rest);
  if (start !== undefined) closeLength(w, start);
}

/**
 * Returns the version for a value that states none: the type's own, unless it has just the slots of an older one,
 * and defaults for the others would not come to the same.
 */
function impliedVersion(
  input: JsonInput,
  type: JsonType,
  body: JsonBody,
  given: Map<JsonSlot, GivenSlot>,
  json: JsonNode,
): number | undefined {
  const own = type.version;
  if (own === undefined) return own;
  const all = slotsOfBody(body);
  const missing = all.filter(({ slot }) => !given.has(slot) && isInVersion(slot, own));
  const old = Math.min(...missing.map(({ slot }) => slot.since ?? Infinity)) - 1;
  const hasEnded = (end: "retired" | "deprecated"): boolean =>
    all.some(({ slot }) => isInVersion(slot, old) && old < (slot[end] ?? 0) && slot[end]! <= own);
  const isOld =
    old < own &&
    old > (previousOf(type)?.version ?? 0) &&
    isInVersion(body.variant ?? {}, old) &&
    [...given.keys()].every((slot) => isInVersion(slot, old));
  if (!isOld || hasEnded("deprecated")) return own;
  if (type.hasUpgrade && body.layout === "object") {
    const advice = `add @version: ${old} to run that, or ${own} to give the other fields their defaults`;
    badJson(input, json, `it has only the fields of version ${old}, and the type has an upgrade; ${advice}`);
  }
  const isChanged = missing.some(({ field }) => field.slots.length > 1);
  return body.layout !== "object" || input.isInKey || hasEnded("retired") || isChanged ? old : own;
}
