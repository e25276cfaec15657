// A release of a generated history, in TypeScript. `histories/tests/histories.rs` runs this with a list of
// releases on standard input, and holds what it prints to what the Rust types give.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { load } from "../tools.js";
import { hex, hexOf, orNull } from "./support.js";

/** As `histories/src/leaves.rs`: each of these types holds one number. */
function numberOf(node, value) {
  if (node.option) return value === null ? 0 : numberOf(node.option, value);
  return node.list ? value.reduce((sum, part) => sum + part, 0) : Number(value) * (node === "u8" ? 100 : 1);
}

function leafOf(node, number) {
  if (node.option) return number > 0 ? leafOf(node.option, number) : null;
  const third = Math.floor(number / 3);
  if (node.list) return [third, number - third].filter((part) => part > 0);
  return { u8: Math.floor(number / 100), i64: BigInt(number), string: String(number || "") }[node] ?? number;
}

const converted = (from, to) => (value) => leafOf(to, numberOf(from, value));

class Release {
  constructor({ schema, moves }) {
    this.types = JSON.parse(schema).types;
    this.conversions = {};
    for (const [name, { struct, enum: choice }] of Object.entries(this.types)) {
      for (const [key, body] of struct
        ? [[name, struct]]
        : choice.variants.map((each) => [`${name}.${each.name}`, each])) {
        for (const field of this.fields(body)) this.conversions[`${key}.${field.name}`] = this.functions(field);
      }
      if (struct?.upgrade)
        this.addMoves(
          name,
          this.fields(struct),
          moves.filter(([type]) => type === name),
        );
    }
  }

  /** Returns the fields with their present types, and their old slots. */
  fields({ fields = [] }) {
    return fields
      .filter(({ name, type }) => type !== "unknown" && !/[@#]/.test(name))
      .map(({ name }) => {
        const slots = fields.filter((slot) => slot.name.split("@")[0] === name);
        return { ...slots.pop(), name, old: slots };
      });
  }

  functions({ type, old }) {
    const functions = { default: () => this.default(type) };
    for (const { type: was, since = 1 } of old) {
      const isOptional = JSON.stringify(type.option) === JSON.stringify(was);
      functions[`fromVersion${since}`] = isOptional ? (value) => value : converted(was, type);
      functions[`toVersion${since}`] = converted(type, was);
    }
    return functions;
  }

  /** Adds `upgrade` and `fill`, for the fields that others have replaced. */
  addMoves(name, fields, moves) {
    const field = (wanted) => fields.find((each) => each.name === wanted);
    const carry = (value, from, to) =>
      converted(field(from).type, field(to).type)(value[from] ?? this.default(field(from).type));
    for (const [, old, , last] of moves) this.conversions[`${name}.${old}`].fill = (value) => carry(value, last, old);
    const upgrade = (value, version) => {
      for (const [, old, next, , since] of moves) if (version < since) value[next] = carry(value, old, next);
      return value;
    };
    this.conversions[name] = { upgrade };
  }

  default(node) {
    if (node.map) return node.map.key === "u8" || this.isLiteral(node.map.key) ? new Map() : [];
    if (!node.named) return node.list ? [] : leafOf(node, 0);
    if (this.isLiteral(node)) return "V0";
    const { struct, enum: choice } = this.types[node.named];
    const defaults = this.fields(struct ?? choice.variants[1]).map(({ name, type }) => [name, this.default(type)]);
    return { ...(choice && { type: "V0" }), ...Object.fromEntries(defaults) };
  }

  isLiteral({ named }) {
    return this.types[named].enum?.variants.every(({ fields }) => !fields);
  }

  /** Raises each number with odd hundreds, outside maps and retired fields. */
  edited(node, value) {
    if (node.map || (node.named && this.isLiteral(node))) return value;
    if (node.list?.named) return value.map((item) => this.edited(node.list, item));
    if (!node.named) {
      const number = numberOf(node, value);
      return number % 200 >= 100 ? leafOf(node, (number + 100) % 25000) : value;
    }
    const { struct, enum: choice } = this.types[node.named];
    const fields = this.fields(struct ?? choice.variants.find(({ name }) => name === value.type));
    const live = fields.filter(({ retired = Infinity }) => retired > (struct ?? choice).version);
    return { ...value, ...Object.fromEntries(live.map(({ name, type }) => [name, this.edited(type, value[name])])) };
  }
}

for (const { name, messages, ...rest } of JSON.parse(readFileSync(0, "utf8"))) {
  const [release, { encodeT0, decodeT0, toJsonT0, fromJsonT0 }] = [new Release(rest), await load(name, rest.schema)];
  // Where a module needs no conversions, these pass for limits that are all left out.
  const { conversions } = release;
  const relay = (bytes) => {
    const value = release.edited({ named: "T0" }, decodeT0(bytes, conversions));
    const written = encodeT0(value, conversions);
    assert.deepEqual(fromJsonT0(toJsonT0(value, conversions), conversions), decodeT0(written, conversions));
    return written;
  };
  for (const message of messages) console.log(orNull(() => hexOf(relay(hex(message)))) ?? "refused");
}
