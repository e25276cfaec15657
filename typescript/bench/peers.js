// The other libraries, each with the form of the data and the settings that are fastest for it.

import { create, createFileRegistry, fromBinary, toBinary } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";
import { Packr } from "msgpackr";
import protobuf from "protobufjs";

// They get numbers in place of bigints, except @bufbuild/protobuf. None of the data needs more than 53 bits.
protobuf.util.Long = null;
protobuf.configure();

/** Each type's name in a `.proto` file, and its number in a descriptor. */
const SCALARS = {
  f64: ["double", 1],
  f32: ["float", 2],
  u64: ["uint64", 4],
  bool: ["bool", 8],
  string: ["string", 9],
  i64: ["sint64", 18],
};

/** Protobuf messages for a schema. An option is a field that is left out, and an enum has a number and all its variants' fields. */
class Messages {
  all = [];

  constructor({ root, types }) {
    this.types = types;
    this.root = root.list ? this.message([["items", root]], (items) => ({ items })) : this.type(root);
  }

  /** Returns a field's type, with a function that converts a value to it. */
  type(node) {
    const inner = node.list ?? node.array?.of;
    if (inner === "u8") return { type: ["bytes", 12], convert: (bytes) => Buffer.from(bytes) };
    if (inner || node.option) {
      const { type, convert } = this.type(inner ?? node.option);
      if (node.option) return { type, convert: (value, wide) => (value === null ? undefined : convert(value, wide)) };
      return { type, isRepeated: true, convert: (items, wide) => items.map((item) => convert(item, wide)) };
    }
    if (node.tuple) return this.message(Object.entries(node.tuple));
    if (!node.named) {
      const type = SCALARS[node] ?? (node[0] === "u" ? ["uint32", 13] : ["sint32", 17]);
      return { type, convert: (value, wide) => (typeof value === "bigint" ? wide(value) : value) };
    }
    const { struct, enum: choice } = this.types[node.named];
    if (struct) return this.message(struct.fields.map(({ name, type }) => [name, type]));
    const index = (name) => choice.variants.findIndex((variant) => variant.name === name);
    const fields = choice.variants.flatMap(({ fields = [] }) => fields.map(({ name, type }) => [name, type]));
    if (fields.length === 0) return { type: ["uint32", 13], convert: index };
    return this.message([["type", "u32"], ...fields], (value) => ({ ...value, type: index(value.type) }));
  }

  message(parts, prepare = (value) => value) {
    const fields = parts.map(([key, node], at) => ({ key, name: `f${at}`, number: at + 1, ...this.type(node) }));
    const name = `M${this.all.length}`;
    this.all.push({ name, fields });
    const convert = (given, wide) => {
      const value = prepare(given);
      return Object.fromEntries(
        fields.map(({ key, name, convert }) => [name, key in value ? convert(value[key], wide) : undefined]),
      );
    };
    return { type: [name, 11], convert };
  }
}

function protobufjs({ all, root }, value) {
  const field = ({ type, name, number, isRepeated }) =>
    `${isRepeated ? "repeated " : ""}${type[0]} ${name} = ${number};`;
  const source = all.map(({ name, fields }) => `message ${name} { ${fields.map(field).join(" ")} }`).join("\n");
  const type = protobuf.parse(`syntax = "proto3";\n${source}`).root.lookupType(root.type[0]);
  return {
    value: type.fromObject(root.convert(value, Number)),
    encode: (message) => type.encode(message).finish(),
    decode: (bytes) => type.decode(bytes),
  };
}

function bufbuild({ all, root }, value) {
  const field = ({ type: [typeName, type], name, number, isRepeated }) => ({
    name,
    jsonName: name,
    number,
    type,
    label: isRepeated ? 3 : 1,
    ...(type === 11 && { typeName: `.${typeName}` }),
  });
  const messageType = all.map(({ name, fields }) => ({ name, field: fields.map(field) }));
  const file = create(FileDescriptorProtoSchema, { name: "data.proto", syntax: "proto3", messageType });
  const type = createFileRegistry(file, () => undefined).getMessage(root.type[0]);
  return {
    value: create(type, root.convert(value, BigInt)),
    encode: (message) => toBinary(type, message),
    decode: (bytes) => fromBinary(type, bytes),
  };
}

function msgpackr(value, options) {
  const packr = new Packr({ structures: [], ...options });
  packr.pack(value);
  return { value, encode: (data) => packr.pack(data), decode: (bytes) => packr.unpack(bytes) };
}

/** Returns each library's name with a way to run it. Where a name repeats, the faster way counts. */
export function peers(schema, value) {
  const messages = new Messages(schema);
  const text = JSON.stringify(value, (_, part) =>
    typeof part === "bigint" ? Number(part) : part instanceof Uint8Array ? [...part] : part,
  );
  const json = {
    value: JSON.parse(text),
    encode: (data) => Buffer.from(JSON.stringify(data)),
    decode: (bytes) => JSON.parse(bytes.toString()),
  };
  return [
    ["protobufjs", protobufjs(messages, value)],
    ["@bufbuild/protobuf", bufbuild(messages, value)],
    ["msgpackr", msgpackr(JSON.parse(text), {})],
    ["msgpackr", msgpackr(JSON.parse(text), { bundleStrings: true })],
    ["JSON", json],
  ];
}
