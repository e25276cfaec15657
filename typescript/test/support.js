import assert from "node:assert/strict";

import { built, load, run } from "../tools.js";

export const hex = (text) => Uint8Array.from(text.match(/[\da-f]{2}/gi) ?? [], (pair) => parseInt(pair, 16));
export const hexOf = (bytes) => Buffer.from(bytes).toString("hex");

/** Returns the schema of a type that `pack-io-tests/typescript/peer.rs` has. */
export const schemaOf = (type) => String(run(built("examples/typescript-peer"), ["schema", type]));

/** Has that program `verb` each message. One that it refuses gives null. */
export function askRust(verb, type, messages) {
  const output = run(
    built("examples/typescript-peer"),
    [verb, type],
    messages.map((bytes) => hexOf(bytes) + "\n").join(""),
  );
  return String(output)
    .split("\n")
    .slice(0, -1)
    .map((line) => (line === "refused" ? null : hex(line)));
}

/** Returns a module, with `encode` and `decode` for its root, which is in a tuple so that it has one name. */
export async function codecOf(name, schema) {
  const { root, types = {} } = typeof schema === "string" ? JSON.parse(schema) : schema;
  const module = await load(name, { root: { tuple: [root] }, types });
  return {
    ...module,
    encode: (value, ...rest) => module.encodeRoot([value], ...rest),
    decode: (...args) => module.decodeRoot(...args)[0],
  };
}

/** Returns what `action` gives, or null if it fails as it should for bad input. */
export function orNull(action) {
  try {
    return action();
  } catch (error) {
    assert.ok(error.name === "PackIoError" && error.kind !== "Thrown", error);
    return null;
  }
}

/** Returns what `action` gives while some global names have other values. */
export function withGlobals(globals, action) {
  const usual = Object.fromEntries(Object.keys(globals).map((name) => [name, globalThis[name]]));
  Object.assign(globalThis, globals);
  try {
    return action();
  } finally {
    Object.assign(globalThis, usual);
  }
}

export class Random {
  constructor(seed) {
    this.state = seed;
  }

  below(end) {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) % end;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  list(count, make) {
    return Array.from({ length: count }, (_, at) => make(at));
  }

  /** Returns a copy of `bytes` with one of them changed, added or left out. */
  damage(bytes) {
    const copy = [...bytes];
    const at = this.below(copy.length + 1);
    const byte = this.pick([0, 1, 2, 0x7f, 0x80, 0xff, this.below(256), copy[at] ^ 1, copy[at] + 1]);
    copy.splice(at, this.pick([1, 1, 1, 0]), ...(this.below(6) > 0 ? [byte] : []));
    return Uint8Array.from(copy);
  }
}
