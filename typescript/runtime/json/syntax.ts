import { bytesOfHex } from "../bits.js";
import { fail } from "../error.js";
import { payMemory, type Reader } from "../reader.js";

/** A value in JSON text. `JSON.parse` would round its numbers, reorder its keys and hide one that repeats. */
export interface JsonNode {
  /** Where it starts. */
  readonly at: number;
  readonly kind: "literal" | "string" | "array" | "object";
  /** What a string holds, or how a literal is written. */
  readonly text: string;
  /** The elements of an array, or the values of an object. */
  readonly items: JsonNode[];
  /** The key that it has in an object. */
  readonly key: string;
}

/** JSON that is being read. */
export interface JsonSource {
  /** The limits. */
  readonly r: Reader;
  /** The place that an error is about. */
  at: number;
}

export function badJson(source: JsonSource, { at }: { at: number }, reason: string): never {
  source.at = at;
  return fail("InvalidJson", reason);
}

/** Returns the start of some text from the JSON, for an error. */
export function excerptOf(text: string): string {
  return JSON.stringify(text.slice(0, 60));
}

export function refuseJson(source: JsonSource, json: JsonNode, expected: string): never {
  const { kind, text } = json;
  const found = kind === "literal" ? text.slice(0, 60) : kind === "string" ? excerptOf(text) : `an ${kind}`;
  return badJson(source, json, `expected ${expected}, not ${found}`);
}

/** Skips white space, and returns the next character, if there is one. */
function peekToken(source: JsonSource, text: string): string {
  for (; ; source.at++) {
    const next = text.charAt(source.at);
    if (next !== " " && next !== "\n" && next !== "\r" && next !== "\t") return next;
  }
}

function badSyntax(source: JsonSource, text: string, expected: string): never {
  const found = source.at < text.length ? excerptOf(text.slice(source.at, source.at + 10)) : "the end";
  return badJson(source, source, `invalid JSON: expected ${expected}, not ${found}`);
}

function parseJsonString(source: JsonSource, text: string): string {
  if (peekToken(source, text) !== '"') badSyntax(source, text, "a string");
  let end = source.at + 1;
  while (end < text.length && text.charCodeAt(end) !== 0x22) end += text.charCodeAt(end) === 0x5c ? 2 : 1;
  payMemory(source.r, end - source.at);
  try {
    const parsed = JSON.parse(text.slice(source.at, end + 1)) as string;
    source.at = end + 1;
    return parsed;
  } catch {
    return badJson(source, source, "invalid JSON: a string has no end, a control character or a bad escape");
  }
}

/** It keeps its own stack, so that no nesting is too deep for it. */
export function parseJson(source: JsonSource, text: string): JsonNode {
  const literal = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
  const open: JsonNode[] = [];
  const none: JsonNode[] = [];
  if (text.startsWith("\uFEFF")) source.at = 1;
  for (;;) {
    const parent = open[open.length - 1];
    let key = "";
    if (parent?.kind === "object") {
      key = parseJsonString(source, text);
      if (peekToken(source, text) !== ":") badSyntax(source, text, "a colon");
      source.at++;
    }
    const first = peekToken(source, text);
    const { at } = source;
    payMemory(source.r, 96);
    let json: JsonNode;
    if (first === "[" || first === "{") {
      json = { at, kind: first === "[" ? "array" : "object", text: "", items: [], key };
      open.push(json);
      source.at++;
    } else if (first === '"') {
      json = { at, kind: "string", text: parseJsonString(source, text), items: none, key };
    } else {
      literal.lastIndex = at;
      if (!literal.test(text)) badSyntax(source, text, "a value");
      json = { at, kind: "literal", text: text.slice(at, (source.at = literal.lastIndex)), items: none, key };
    }
    parent?.items.push(json);
    for (;;) {
      const next = peekToken(source, text);
      const inner = open[open.length - 1];
      if (inner === undefined) return next === "" ? json : badSyntax(source, text, "the end");
      const close = inner.kind === "array" ? "]" : "}";
      if (next !== close && inner.items.length === 0) break;
      if (next !== close && next !== ",") badSyntax(source, text, `a comma or ${close}`);
      source.at++;
      if (next === ",") break;
      json = open.pop()!;
    }
  }
}

export function isJsonNull({ kind, text }: JsonNode): boolean {
  return kind === "literal" && text === "null";
}

export function textOfJson(source: JsonSource, json: JsonNode): string {
  return json.kind === "string" ? json.text : refuseJson(source, json, "a string");
}

export function bytesOfJsonHex(source: JsonSource, json: JsonNode): Uint8Array {
  const digits = textOfJson(source, json);
  return digits.length % 2 > 0 || /[^\da-f]/i.test(digits) ? refuseJson(source, json, "hex") : bytesOfHex(digits);
}

/** Returns the elements of an array, which must have this `length` if one is given. */
export function itemsOfJson(source: JsonSource, json: JsonNode, length = json.items.length): JsonNode[] {
  const { kind, items } = json;
  if (kind !== "array") refuseJson(source, json, "an array");
  return items.length === length ? items : badJson(source, json, `expected ${length} elements, not ${items.length}`);
}

export function memberOfJson({ kind, items }: JsonNode, key: string | undefined): JsonNode | undefined {
  return kind === "object" ? items.find((item) => item.key === key) : undefined;
}

/** Returns the values of an object for these `keys`. It must have no other. */
export function membersOfJson(source: JsonSource, json: JsonNode, keys: string[]): (JsonNode | undefined)[] {
  if (json.kind !== "object") refuseJson(source, json, "an object");
  const members = keys.map((): JsonNode | undefined => undefined);
  for (const item of json.items) {
    const at = keys.indexOf(item.key);
    if (at < 0) badJson(source, item, `unknown key ${excerptOf(item.key)}; there are: ${keys.join(", ")}`);
    if (members[at] !== undefined) badJson(source, item, `the key ${excerptOf(item.key)} comes twice`);
    members[at] = item;
  }
  return members;
}

/** Besides what JSON demands, it escapes the other controls of terminals. */
export function jsonOfText(text: string): string {
  return JSON.stringify(text).replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
}
