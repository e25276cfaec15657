import { type JsonInput, underStep } from "./convert.js";
import { fieldsInVersion, isInVersion, type JsonBody, type JsonType } from "./model.js";
import { digitsOfJson } from "./scalars.js";
import {
  badJson,
  bytesOfJsonHex,
  itemsOfJson,
  type JsonNode,
  memberOfJson,
  membersOfJson,
  refuseJson,
} from "./syntax.js";

/** What JSON says of a struct or an enum beside its fields. */
export interface JsonMarks {
  readonly version?: number | undefined;
  /** The halves of the index of a variant that the type lacks. */
  readonly index?: [low: number, high: number] | undefined;
  /** The bytes that a newer version has added. */
  readonly rest?: Uint8Array | undefined;
  /** The keys that these take in the value's own object. */
  readonly keys: string[];
}

function versionOfJson(input: JsonInput, json: JsonNode): number {
  const version = Number(digitsOfJson(input, json));
  return version >= 1 && version < 2 ** 32 ? version : refuseJson(input, json, "a version, from 1 on");
}

function indexOfJson(input: JsonInput, json: JsonNode): [low: number, high: number] {
  let [low, high] = [0, 0];
  for (const digit of digitsOfJson(input, json)) {
    low = 10 * low + Number(digit);
    [low, high] = [low % 2 ** 32, 10 * high + Math.floor(low / 2 ** 32)];
  }
  return high < 2 ** 32 ? [low | 0, high | 0] : refuseJson(input, json, "an index that fits a u64");
}

function marksOf(input: JsonInput, [version, index, rest]: (JsonNode | undefined)[], keys: string[]): JsonMarks {
  return {
    version: version && underStep(`.${version.key}`, () => versionOfJson(input, version)),
    index: index && underStep(`.${index.key}`, () => indexOfJson(input, index)),
    rest: rest && underStep(`.${rest.key}`, () => bytesOfJsonHex(input, rest)),
    keys,
  };
}

/** Returns the marks of `json`, and the value that they are on. One that is no object is wrapped for them. */
export function splitMarks(input: JsonInput, type: JsonType, json: JsonNode): [JsonMarks, JsonNode] {
  if (!json.items.some(({ key }) => key.startsWith("@"))) return [{ keys: [] }, json];
  const keys = ["@version", "@index", "@rest"];
  const found = keys.map((key) => memberOfJson(json, key));
  const wrapped = memberOfJson(json, `@${type.name}`);
  // No map that a newtype holds has both a number and an array among its values.
  const number = found[0] ?? found[1];
  const isWrapped = wrapped?.kind === "array" && number?.kind === "literal" && /^\d+$/.test(number.text);
  const isBare = !type.isEnum && type.bodies[0]!.layout === "bare";
  if (!isWrapped && (isBare || !found.some(Boolean))) return [{ keys: [] }, json];
  if (found[2] && !found[0]) badJson(input, json, "@rest goes with @version");
  if (!isWrapped) return [marksOf(input, found, keys), json];
  membersOfJson(input, json, [...keys, wrapped.key]);
  return [marksOf(input, found, []), itemsOfJson(input, wrapped, 1)[0]!];
}

/** Returns what the `Unknown` in `json` holds, if there is one. It fails if that or the `marks` cannot be right. */
export function keptMarks(
  input: JsonInput,
  type: JsonType,
  body: JsonBody,
  marks: JsonMarks,
  json: JsonNode,
): JsonMarks | undefined {
  const { version, index, rest } = marks;
  const own = type.version;
  const isOther = body.variant?.isOther === true;
  if (index && !isOther) badJson(input, json, "only an other variant has an @index");
  if (version !== undefined && own === undefined) badJson(input, json, "the type has no version, and so no @version");
  const isInTuple = body.layout === "tuple" && json.kind === "array" && body.unknown !== undefined;
  const field = isInTuple ? json.items[fieldsInVersion(body, version ?? own).length] : memberOfJson(json, body.unknown);
  if (field === undefined) {
    if (version === undefined) return undefined;
    if (version > own! && !rest) badJson(input, json, `version ${version} is newer than this module, and has no @rest`);
    if (!index && !isInVersion(body.variant ?? {}, version))
      badJson(input, json, `version ${version} lacks this variant`);
    return undefined;
  }
  const kept = underStep(`.${body.unknown}`, () => {
    const keys = isOther ? ["version", "bytes", "index"] : ["version", "bytes"];
    const members = membersOfJson(input, field, keys);
    if (field.items.length < keys.length) badJson(input, field, `expected each of the keys ${keys.join(", ")}`);
    const read = marksOf(input, [members[0], members[2], members[1]], []);
    const isNewer = own !== undefined && (isOther || read.version! > own);
    return isNewer ? read : badJson(input, field, "only a version above the type's own has unknown fields");
  });
  const agrees = (version ?? kept.version) === kept.version && !rest && !index;
  return agrees ? kept : badJson(input, json, "the marks disagree with the unknown field");
}
