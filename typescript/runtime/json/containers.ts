import { repeatFor, writeKeys, writePairs } from "../keyed.js";
import { readBool, readU8, writeBool, writeU8 } from "../numbers.js";
import { newBytes, readVarint, takeBytes } from "../reader.js";
import { utf8Text } from "../utf8.js";
import { makeRoom, writeVarint } from "../writer.js";
import { type JsonForm, type JsonInput, takeJson, underStep } from "./convert.js";
import { integerForm } from "./scalars.js";
import { badJson, isJsonNull, itemsOfJson, type JsonNode, membersOfJson, refuseJson } from "./syntax.js";

/** Returns what `show` gives for each of `count` places, with commas between. */
function showEach(count: number, show: (at: number) => string): string {
  const items: string[] = [];
  repeatFor(count, (at) => items.push(show(at)));
  return items.join();
}

/** If the value could itself be null, it `isWrapped` in an array. */
export function optionForm(of: JsonForm, isWrapped: boolean): JsonForm {
  return {
    show: (r, options) => (!readBool(r) ? "null" : isWrapped ? `[${of.show(r, options)}]` : of.show(r, options)),
    take: (input, json) => {
      writeBool(input.w, !isJsonNull(json));
      if (!isJsonNull(json)) takeJson(input, of, isWrapped ? itemsOfJson(input, json, 1)[0]! : json);
    },
  };
}

export function resultForm(ok: JsonForm, err: JsonForm): JsonForm {
  return {
    show: (r, options) => (readBool(r) ? `{"Err":${err.show(r, options)}}` : `{"Ok":${ok.show(r, options)}}`),
    take: (input, json) => {
      const [, failure] = membersOfJson(input, json, ["Ok", "Err"]);
      if (json.items.length !== 1) badJson(input, json, "expected one of the keys Ok and Err");
      writeBool(input.w, failure !== undefined);
      takeJson(input, failure ? err : ok, json.items[0]!, failure ? ".Err" : ".Ok");
    },
  };
}

export function tupleForm(...items: JsonForm[]): JsonForm {
  return {
    show: (r, options) => `[${showEach(items.length, (at) => items[at]!.show(r, options))}]`,
    take: (input, json) => {
      itemsOfJson(input, json, items.length).forEach((item, at) => takeJson(input, items[at]!, item, at));
    },
  };
}

/** A list, or an array of this `length`. */
export function listForm(of: JsonForm, length?: number): JsonForm {
  return {
    show: (r, options) => `[${showEach(length ?? readVarint(r), () => of.show(r, options))}]`,
    take: (input, json) => {
      const items = itemsOfJson(input, json, length);
      if (length === undefined) writeVarint(input.w, items.length);
      items.forEach((item, at) => takeJson(input, of, item, at));
    },
  };
}

const BASE64_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

function base64Of(bytes: Uint8Array): string {
  const codes = newBytes(4 * Math.ceil(bytes.length / 3)).fill(0x3d);
  for (let at = 0, place = 0; at < bytes.length; at += 3) {
    const bits = (bytes[at]! << 16) | ((bytes[at + 1] ?? 0) << 8) | (bytes[at + 2] ?? 0);
    for (let part = 0; part < 4 && at + part <= bytes.length; part++) {
      codes[place++] = BASE64_DIGITS.charCodeAt((bits >> (18 - 6 * part)) & 63);
    }
  }
  return utf8Text(codes);
}

/** Takes base64 of either alphabet, with or without padding, and on one line or several. */
function takeBase64(input: JsonInput, json: JsonNode, length: number | undefined): void {
  const { w } = input;
  const line = json.text.replace(/[\r\n]/g, "");
  const digits = line.length % 4 === 0 ? line.replace(/==?$/, "") : line;
  const count = Math.floor((3 * digits.length) / 4);
  if (length === undefined) writeVarint(w, count);
  makeRoom(w, count);
  let [bits, spare] = [0, 0];
  for (const digit of digits) {
    const value = digit === "-" ? 62 : digit === "_" ? 63 : BASE64_DIGITS.indexOf(digit);
    if (value < 0) refuseJson(input, json, "bytes, in base64 or as an array");
    bits = (bits << 6) | value;
    if ((spare += 6) >= 8) w.bytes[w.at++] = bits >> (spare -= 8);
  }
  if (spare === 6 || (bits & ((1 << spare) - 1)) !== 0 || count !== (length ?? count)) {
    refuseJson(input, json, `${length ?? "whole"} bytes, in base64 or as an array`);
  }
}

/** Bytes behind their count, or an array of this `length`. */
export function bytesForm(length?: number): JsonForm {
  const numbers = listForm(integerForm(readU8, writeU8, Number), length);
  return {
    show: (r) => `"${base64Of(r.bytes.subarray(takeBytes(r, length ?? readVarint(r)), r.at))}"`,
    take: (input, json) => (json.kind === "string" ? takeBase64(input, json, length) : numbers.take(input, json)),
  };
}

function takeKey(input: JsonInput, key: JsonForm, json: JsonNode): void {
  const outer = input.isInKey;
  input.isInKey = true;
  takeJson(input, key, json);
  input.isInKey = outer;
}

export function setForm(key: JsonForm, isSorted: boolean): JsonForm {
  return {
    show: listForm(key).show,
    take: (input, json) => {
      writeKeys(input.w, itemsOfJson(input, json), isSorted, (item) => takeKey(input, key, item));
    },
  };
}

/** It `isObject` if its keys are strings, and is otherwise an array of pairs. */
export function mapForm(key: JsonForm, value: JsonForm, isSorted: boolean, isObject: boolean): JsonForm {
  return {
    show: isObject
      ? (r, options) => `{${showEach(readVarint(r), () => `${key.show(r, options)}:${value.show(r, options)}`)}}`
      : listForm(tupleForm(key, value)).show,
    take: (input, json) => {
      if (json.kind !== (isObject ? "object" : "array")) refuseJson(input, json, isObject ? "an object" : "an array");
      const pairs = json.items.map((item, at): [JsonNode, JsonNode] => {
        if (isObject) return [{ ...item, kind: "string", text: item.key }, item];
        return underStep(at, () => itemsOfJson(input, item, 2) as [JsonNode, JsonNode]);
      });
      const takeValue = (item: JsonNode): void => takeJson(input, value, item);
      writePairs(input.w, pairs, isSorted, (item) => takeKey(input, key, item), takeValue);
    },
  };
}
