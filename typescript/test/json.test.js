// `toJsonT` and `fromJsonT`. The tests of random schemas, library types and conversions have more.

import assert from "node:assert/strict";
import { test } from "node:test";

import { buildSync } from "esbuild";

import { build, load } from "../tools.js";
import { assertSameJson, encoded } from "./command.js";
import { codecOf, hex, orNull, Random, schemaOf } from "./support.js";

const field = (name, type, more) => ({ name, type, ...more });
const types = {
  Order: {
    struct: {
      version: 2,
      fields: [
        field("id", "u64"),
        field("lines", { list: { named: "Line" } }),
        field("note", { option: "string" }),
        field("stock", { map: { sorted: true, key: "string", value: "u8" } }, { since: 2 }),
        field("rest", "unknown"),
      ],
    },
  },
  Line: { struct: { fields: [field("size", "f32"), field("blob", { list: "u8" })] } },
  Tree: { struct: { fields: [field("0", { list: { named: "Tree" } })] } },
};
const shop = await load("json", { root: { tuple: [{ named: "Order" }, { named: "Tree" }] }, types });

test("a u64, a Map, bytes and kept fields are all there", () => {
  const text =
    '{"id":18446744073709551615,"lines":[{"size":0.1,"blob":"AQID"}],"note":null,"stock":{"9":1,"10":2},' +
    '"rest":{"version":3,"bytes":"ac02"}}';
  const order = shop.fromJsonOrder(text);
  assert.deepEqual(
    [order.id, [...order.stock.keys()], order.lines[0].blob],
    [2n ** 64n - 1n, ["9", "10"], hex("010203")],
  );
  assert.deepEqual(shop.encodeOrder(order).slice(-2), hex("ac 02"));
  assert.equal(shop.toJsonOrder(order), text);
  assert.equal(JSON.parse(shop.toJsonOrder(order, { quoteIntegers: true })).id, "18446744073709551615");
  assert.throws(() => shop.toJsonOrder({ ...order, id: 1 }), { kind: "InvalidValue", path: "Order.id" });
});

test("bad JSON is refused with its path and line", () => {
  const lines = (line) => `{"id":1,\n"lines":[{"size":1,"blob":""},\n${line}]}`;
  for (const [text, message] of [
    [lines('{"size":"big","blob":""}'), 'Order.lines[1].size, line 3: expected a number, NaN or Infinity, not "big"'],
    [lines('{"size":1e39,"blob":""}'), /^Order.lines\[1\].size, line 3: .* range of an f32/],
    [lines('{"size":1,"blob":"A"}'), /^Order.lines\[1\].blob, line 3: .* base64/],
    [lines('{"size":1,"blob":[256]}'), /^Order.lines\[1\].blob\[0\], line 3: .* 0 to 255, not 256/],
    [lines('{"size":1}'), "Order.lines[1].blob, line 3: missing field"],
    [lines('{"size":1,"blob":"","sise":1}'), 'Order.lines[1], line 3: unknown key "sise"; there are: size, blob'],
    [lines('{"size":1,"size":2}'), 'Order.lines[1], line 3: the key "size" comes twice'],
    [lines('{"size":1,}'), 'Order, line 3: invalid JSON: expected a string, not "}]}"'],
    ['{"id":1.5,"lines":[]}', /^Order.id, line 1: expected an integer/],
    ['{"id":18446744073709551616,"lines":[]}', /^Order.id, line 1: .* u64/],
    ['{"id":1,"lines":[],"note":"\\ud800"}', /^Order.note, line 1: .* lone surrogate/],
    ['{"id":1,"lines":[],"stock":{"a":1,"a":2}}', /^Order.stock, line 1: two keys/],
    ['{"id":1,"lines":[],"rest":{"version":2,"bytes":""}}', /^Order.rest, line 1: only a version above/],
    ['{"id":1,"lines":[],"@version":3}', /^Order, line 1: version 3 is newer/],
    ['{"id":1,"lines":[]} 1', /^Order, line 1: invalid JSON: expected the end/],
    ["", "Order, line 1: invalid JSON: expected a value, not the end"],
    [{ id: 1 }, "Order: expected JSON in a string, not Object"],
  ]) {
    assert.throws(() => shop.fromJsonOrder(text), { name: "PackIoError", message });
  }
});

test("the limits hold for JSON", async () => {
  const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
  assert.equal(shop.toJsonTree(shop.fromJsonTree(nested(300), { maxDepth: 300 })), nested(300));
  for (const depth of [200, 300_000])
    assert.throws(() => shop.fromJsonTree(nested(depth)), { kind: "DepthLimitExceeded" });
  assert.throws(() => shop.fromJsonTree(nested(1e5), { maxMemory: 1e6 }), { kind: "MemoryLimitExceeded" });
  const Wide = { struct: { version: 2, fields: [field("a", { array: { len: 1e9, of: "u8" } }, { since: 2 })] } };
  const { fromJsonWide } = await load("json-wide", { root: { named: "Wide" }, types: { Wide } });
  assert.throws(() => fromJsonWide("{}"), { kind: "MemoryLimitExceeded", path: "Wide.a" });
});

test("nesting ends in an error before it ends the stack", async () => {
  const inner = { map: { sorted: true, key: "string", value: { option: { named: "Deep" } } } };
  const Deep = { enum: { version: 1, variants: [{ name: "In", index: 0, fields: [field("all", inner)] }] } };
  const { toJsonDeep, fromJsonDeep } = await load("json-deep", { root: { named: "Deep" }, types: { Deep } });
  const text = '{"In":{"all":{"a":'.repeat(128) + "null" + "}}}".repeat(128);
  assert.equal(toJsonDeep(fromJsonDeep(text)), text);
  const deeper = '{"In":{"all":{"a":'.repeat(9000) + "null" + "}}}".repeat(9000);
  for (const maxDepth of [undefined, 500])
    assert.throws(() => fromJsonDeep(deeper, { maxDepth }), { kind: "DepthLimitExceeded" });
});

test("floats have the command's digits", async () => {
  const module = await codecOf("json-floats", { root: { tuple: ["f32", "f64"] } });
  const random = new Random(1);
  const messages = random.list(5000, () => Uint8Array.from(random.list(12, () => random.below(256))));
  for (let power = -45; power < 39; power++) messages.push(module.encode([10 ** power, 10 ** power]));
  for (let power = -149; power < 128; power++) messages.push(module.encode([2 ** power, 2 ** power]));
  for (let quarters = 1; quarters < 8; quarters++)
    messages.push(module.encode([2 ** 21 + quarters / 4, 2 ** 50 + quarters / 4]));
  const numbers = messages.filter((bytes) => !module.decode(bytes).some(Number.isNaN));
  assert.ok(assertSameJson("json-floats", module, numbers) > 5000);
});

test("other spellings are read as the command reads them", async () => {
  const cases = {
    u16: ["1e+03", "7.0", '"7"', '"007"', "-0", "1500e-2", "15e-1", "1e999999999", "-1", "65536", "true", '""', '" 7"'],
    // The first three are nearest to a double that lies between two `f32`s.
    f32: ["7.038531e-26", "16777217.000000001", "16777218.999999999", "16777217", '"1.5"', '"inf"', '"NaN:00000001"'],
    "Vec<u8>": ['"-_8"', '"+/8="', '"AQ\\nID"', '"AQ="', '"AR=="', '"A!"', "[1,2]", "null"],
    Uuid: ["67e5504410b1426f9247bb680e5fe0c8", "{67E55044-10b1-426f-9247-bb680e5fe0c8}", "67e5"].map((id) => `"${id}"`),
    Decimal: ["1.50", '"15e-3"', "1e3", "1e-29", "{}"],
    "chrono::DateTime<Utc>": [
      '"2024-03-05 10:20:30+00"',
      '"2024-03-05T10:20:30.1234567890Z"',
      '"2024-03-05"',
      "[60,0]",
    ],
    "chrono::NaiveDateTime": ['"2024-03-05 10:20:30"', '"2024-03-05T10:20:30.1234567891"'],
    "chrono::NaiveDate": ['"19000"', '"2023-02-29"'],
    SocketAddr: ['"[::1]:80"', '"::1:80"', '"[1.2.3.4]:80"', '"1.2.3.4:65536"', '"[::1%3]:80"'],
    NonZeroU16: ["1", "0"],
  };
  for (const [number, [type, texts]] of Object.entries(cases).entries()) {
    const { fromJsonRoot, decodeRoot } = await codecOf(`json-spelling-${number}`, schemaOf(type));
    for (const text of texts.map((text) => `[${text}]`)) {
      const bytes = encoded(`json-spelling-${number}`, text);
      assert.deepEqual(
        orNull(() => fromJsonRoot(text)),
        bytes && decodeRoot(bytes),
        `${type} ${text}`,
      );
    }
  }
});

test("versions, kept variants and addresses are as the command has them", async () => {
  const rest = field("rest", "unknown");
  const changed = (name, type) => [
    field(name, "u8", { retired: 2 }),
    field(`${name}@2`, type, { since: 2 }),
    field(`${name}#2`, { fixed: "u32" }, { since: 2 }),
  ];
  const variants = [
    { name: "Other", index: 0, other: true, fields: [rest] },
    { name: "Open", index: 1, fields: [field("0", "u8"), field("1", "u8", { since: 2 }), field("2", "unknown")] },
    { name: "Paid", index: 2, since: 2, fields: [rest] },
    { name: "Sized", index: 3, fields: changed("0", "u16") },
  ];
  const cases = [
    [
      { root: { named: "State" }, types: { State: { enum: { version: 2, variants } } } },
      { "State.Sized.0": { fromVersion1: Number } },
      "01 02 01 05",
      "02 03 01 05 06",
      "03 04 01 05 06 07",
      "03 02 02 09",
      "02 01 02",
      "01 02 03 07",
      "02 07 03 00 09 01 02 03 04",
      "03 0b ff ff ff ff ff ff ff ff ff 01 07",
    ],
    [schemaOf("IpAddr"), null, "00 01 02 03 04", "01" + " 00".repeat(16)],
    [schemaOf("SocketAddr"), null, "00 01 02 03 04 50", "01" + " 00".repeat(16) + " 50"],
    ...["V1", "V2", "V3", "R3", "Signal"].map((type) => [
      schemaOf(type),
      null,
      "01 04 07 02 61 62",
      "02 05 07 02 61 62 01",
      "03 03 07 00 01",
      "02 04 02 02 68 69",
      "03 03 07 AC 02",
    ]),
    [
      schemaOf("W2"),
      { "W2.size": { fromVersion1: Number, toVersion1: (size) => size & 255 } },
      "01 02 C8 07",
      "02 09 C8 07 C8 01 AD 64 19 C8 01",
    ],
  ];
  for (const [number, [schema, conversions, ...known]] of cases.entries()) {
    const [module, random] = [await codecOf(`json-versions-${number}`, schema), new Random(number)];
    const messages = [...known.map(hex), ...random.list(1500, () => random.damage(hex(random.pick(known))))];
    assert.ok(assertSameJson(`json-versions-${number}`, module, messages, ...(conversions ? [conversions] : [])) > 20);
  }
});

test("a bundle that does not use JSON has none of it", () => {
  const bundled = (names) => {
    const stdin = { contents: `export { ${names} } from "./json.ts";`, resolveDir: build };
    return buildSync({ stdin, bundle: true, format: "esm", write: false }).outputFiles[0].text;
  };
  const isThere = (text) => /\b\w+(Json|Form)\w*\(|describe|BASE64|slotOrders|jsonTypes/.test(text);
  assert.deepEqual(["encodeOrder, decodeOrder", "toJsonOrder"].map(bundled).map(isThere), [false, true]);
});
