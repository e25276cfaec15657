import { fail, located, refuse, within } from "../error.js";
import { type PackIoLimits, payMemory, type Reader, readerOver } from "../reader.js";
import { newWriter, runEncoder, type Writer } from "../writer.js";
import { type JsonNode, type JsonSource, parseJson } from "./syntax.js";

/** How JSON is written. */
export interface PackIoJsonOptions {
  /** Whether to put integers in quotes if `JSON.parse` would round them. The default is false. */
  quoteIntegers?: boolean | undefined;
}

/** JSON that is being turned into a message. */
export interface JsonInput extends JsonSource {
  readonly w: Writer;
  /** Whether a key of a map or set is being written. */
  isInKey: boolean;
}

/**
 * Turns a type's bytes into its JSON and back, as the command does. Values come and go by way of those bytes, so
 * JSON has the checks, the versions and the conversions that messages have.
 */
export interface JsonForm {
  /** It gets only bytes that this module has just written. */
  readonly show: (r: Reader, options: PackIoJsonOptions) => string;
  readonly take: (input: JsonInput, json: JsonNode) => void;
}

/** Returns what `action` gives. An error gets `step` in front of its path. */
export function underStep<T>(step: string | number, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw within(error, step);
  }
}

export function takeJson(input: JsonInput, form: JsonForm, json: JsonNode, step: string | number = ""): void {
  try {
    input.at = json.at;
    if (input.w.at > input.r.memory) payMemory(input.r, input.w.at);
    form.take(input, json);
  } catch (error) {
    throw within(error, step);
  }
}

export function runToJson<T>(
  value: T,
  options: PackIoJsonOptions | undefined,
  name: string,
  write: (w: Writer, value: T) => void,
  form: JsonForm,
): string {
  const limits = { maxAlloc: Infinity, maxMemory: Infinity, maxDepth: Infinity, maxEmptyItems: Infinity };
  const r = readerOver(runEncoder(value, name, write), limits);
  try {
    return form.show(r, options ?? {});
  } catch (error) {
    throw located(error, name, r.at);
  }
}

export function runFromJson<T>(
  text: string,
  limits: PackIoLimits | undefined,
  name: string,
  read: (r: Reader) => T,
  form: JsonForm,
): T {
  const input: JsonInput = { r: readerOver(new Uint8Array(), limits), w: newWriter(), at: 0, isInKey: false };
  let isInText = false;
  try {
    if (typeof text !== "string") refuse(text, "JSON in a string");
    isInText = true;
    takeJson(input, form, parseJson(input, text));
    isInText = false;
    const r = readerOver(input.w.bytes.subarray(0, input.w.at), limits);
    const value = read(r);
    return r.at < r.end ? fail("InvalidJson", "the bytes in @slots are not those of their fields") : value;
  } catch (error) {
    if (!isInText) throw located(error, name, 0, "");
    let line = 1;
    for (let at = 0; at < input.at; at++) if (text[at] === "\n") line++;
    throw located(error, name, input.at, `, line ${line}`);
  }
}
