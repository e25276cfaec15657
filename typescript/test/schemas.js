// Seeded schemas. Each type comes with a function that makes a value, both for JavaScript and as the command's JSON.

const NAMES = [
  "id",
  "class",
  "__proto__",
  'a"b',
  "type",
  "value",
  "r",
  "at",
  "constructor",
  "né",
  "${x}",
  "*/",
  "fail",
  "a\nb {",
  "ID",
];
const TYPES = [
  "Map",
  "Page<Line>",
  "PageLine",
  "Order",
  "Order#2",
  "class",
  "Error",
  "String",
  "Uint8Array",
  "PackIoUnknown",
  "With",
  "Kept",
  "U8",
  "名",
  "};x(",
];
const TEXTS = [
  "",
  "a",
  "\uFEFFb",
  "né🦀",
  "\uFFFF",
  "\u{10000}",
  "__proto__",
  "10",
  "9",
  "x".repeat(127),
  "y".repeat(300),
  "é".repeat(70),
  "\0",
];
const INTEGERS = ["u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64", "u128", "i128"];

const array = (items) => `[${items.join()}]`;
const both = (value) => [value, JSON.stringify(value)];

export class Schemas {
  types = {};

  constructor(random) {
    this.random = random;
  }

  integer(name = this.random.pick(INTEGERS)) {
    const { random } = this;
    const bits = Number(name.slice(1));
    const make = () => {
      const near = (1n << BigInt(random.below(bits + 1))) * random.pick([1n, -1n]) + BigInt(random.below(3) - 1);
      const noise = random.list(4, () => BigInt(random.below(2 ** 32))).reduce((sum, part) => (sum << 32n) | part);
      const number = (name[0] === "u" ? BigInt.asUintN : BigInt.asIntN)(bits, random.pick([near, near, noise]));
      return [bits > 32 ? number : Number(number), String(number)];
    };
    return { node: name, make, isKey: bits < 128 };
  }

  scalar() {
    const { random } = this;
    const floats = [0, -0, 1.5, -(2 ** -149), 2 ** 127, Infinity, -Infinity, NaN];
    const float = (value) => [
      value,
      Object.is(value, -0) ? "-0.0" : Number.isFinite(value) ? String(value) : `"${value}"`,
    ];
    const fixed = this.integer(random.pick(INTEGERS.slice(2)));
    return random.pick([
      this.integer(),
      this.integer(),
      { ...fixed, node: { fixed: fixed.node } },
      { node: "string", make: () => both(random.pick(TEXTS)), isKey: true },
      { node: "char", make: () => both(random.pick(["\0", "é", "\uD7FF", "\uE000", "\u{10FFFF}"])), isKey: true },
      { node: "bool", make: () => both(random.below(2) === 0), isKey: true },
      { node: "unit", make: () => both(null), isNull: true, isJsonNull: true, isKey: true },
      { node: random.pick(["f32", "f64"]), make: () => float(random.pick(floats)), isFloat: true },
      { node: { non_zero: "i16" }, make: () => both(random.pick([1, -1, 300])), isKey: true },
      { node: { at_most: { max: 4, of: "string" } }, make: () => both(random.pick(["", "éé", "abcd"])) },
    ]);
  }

  any(depth) {
    const kinds = ["option", "result", "tuple", "list", "keyed", "keyed", "struct", "struct", "enum"];
    return depth === 0 || this.random.below(5) === 0 ? this.scalar() : this[this.random.pick(kinds)](depth - 1);
  }

  option(depth) {
    const of = this.any(depth);
    const some = ([value, json]) => [of.isNull ? { some: value } : value, of.isJsonNull ? `[${json}]` : json];
    return {
      node: { option: of.node },
      make: () => (this.random.below(3) === 0 ? both(null) : some(of.make())),
      isNull: true,
      isJsonNull: true,
    };
  }

  result(depth) {
    const [ok, err] = [this.any(depth), this.any(depth)];
    const make = () => {
      const [key, name, of] = this.random.pick([
        ["ok", "Ok", ok],
        ["err", "Err", err],
      ]);
      const [value, json] = of.make();
      return [{ [key]: value }, `{"${name}":${json}}`];
    };
    return { node: { result: { ok: ok.node, err: err.node } }, make };
  }

  tuple(depth, count = 1 + this.random.below(3)) {
    const items = this.random.list(count, () => this.any(depth));
    return { node: { tuple: items.map(({ node }) => node) }, make: () => joined(items.map(({ make }) => make())) };
  }

  list(depth) {
    const of = this.random.below(5) === 0 ? this.integer("u8") : this.any(depth);
    const len = this.random.pick([undefined, undefined, 0, 2, 5]);
    const make = () => {
      const [items, json] = joined(this.random.list(len ?? this.random.below(4), of.make));
      return [of.node === "u8" ? Uint8Array.from(items) : items, json];
    };
    return { node: len === undefined ? { list: of.node } : { array: { len, of: of.node } }, make };
  }

  /** The entries are in no order, so those in arrays are compared only by their bytes. */
  keyed(depth) {
    const { random } = this;
    const text = { node: "string", make: () => both(random.pick(TEXTS)), isKey: true };
    const [first, second] = [this.integer(), text];
    const pair = { node: { tuple: [first.node, second.node] }, make: () => joined([first.make(), second.make()]) };
    const key = random.pick([text, this.integer(), pair]);
    const value = random.below(3) === 0 ? undefined : this.any(depth);
    const sorted = random.below(4) > 0;
    const make = () => {
      const count = key.isKey || !sorted ? random.below(5) : random.below(2);
      const keys = [...new Map(random.list(count, key.make).map((made) => [made[1], made])).values()];
      const entries = keys.map((made) => (value ? joined([made, value.make()]) : made));
      const [items, json] = joined(entries);
      const object =
        value &&
        key === text &&
        `{${entries.map(([, entry], at) => `${keys[at][1]}:${entry.slice(keys[at][1].length + 2, -1)}`).join()}}`;
      return [key.isKey ? new (value ? Map : Set)(items) : items, object || json];
    };
    return {
      node: value ? { map: { sorted, key: key.node, value: value.node } } : { set: { sorted, of: key.node } },
      make,
    };
  }

  fields(depth, version, isNamed) {
    const { random } = this;
    const names = [...new Set(random.list(1 + random.below(3), () => random.pick(NAMES)))];
    const fields = names.map((name, at) => ({ name: isNamed ? name : String(at), ...this.any(depth) }));
    const declared = fields.map(({ name, node }) => ({ name, type: node }));
    const make = () => {
      const made = fields.map((field) => field.make());
      const named = `{${made.map(([, json], at) => `${JSON.stringify(fields[at].name)}:${json}`).join()}}`;
      const json = isNamed ? named : made.length === 1 ? made[0][1] : joined(made)[1];
      return [Object.fromEntries(made.map(([value], at) => [fields[at].name, value])), json];
    };
    const only = !isNamed && fields.length === 1 ? fields[0] : {};
    return { declared, make, isJsonNull: only.isJsonNull, isNull: version === undefined && only.isNull };
  }

  define(definition) {
    let name = this.random.pick(TYPES);
    if (name in this.types) name += `<${Object.keys(this.types).length}>`;
    this.types[name] = definition;
    return { named: name };
  }

  struct(depth) {
    const [version, isNamed] = [this.random.pick([undefined, 1, 300]), this.random.below(3) > 0];
    const { declared, make, ...facts } = this.fields(depth, version, isNamed);
    const shaped = ([value, json]) => [
      isNamed || version ? value : declared.length === 1 ? value[0] : Object.values(value),
      json,
    ];
    return { ...facts, node: this.define({ struct: { version, fields: declared } }), make: () => shaped(make()) };
  }

  enum(depth) {
    const { random } = this;
    const version = random.pick([undefined, 2]);
    const variants = [...new Set(random.list(3, () => random.pick(NAMES)))].map((name, at) => ({
      name,
      index: [0, 5, 2 ** 32 - 1][at],
      body: random.below(2) === 0 ? undefined : this.fields(depth, version, random.below(2) === 0),
    }));
    const tag = variants.some(({ body }) => body?.declared.some(({ name }) => name === "type")) ? "type_" : "type";
    const make = () => {
      const { name, body } = random.pick(variants);
      const [fields, json] = body?.make() ?? [];
      const value = variants.some((each) => each.body) ? { [tag]: name, ...fields } : name;
      return [value, body ? `{${JSON.stringify(name)}:${json}}` : JSON.stringify(name)];
    };
    const declared = variants.map(({ name, index, body }) => ({ name, index, fields: body?.declared }));
    return { node: this.define({ enum: { version, variants: declared } }), make };
  }
}

function joined(made) {
  return [made.map(([value]) => value), array(made.map(([, json]) => json))];
}
