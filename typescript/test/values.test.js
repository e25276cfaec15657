// Bad values, bad input and limits.

import assert from "node:assert/strict";
import { test } from "node:test";

import { load } from "../tools.js";
import { codecOf, hex, schemaOf } from "./support.js";

const struct = (fields, more) => ({
  struct: { ...more, fields: Object.entries(fields).map(([name, type]) => ({ name, type })) },
});
const types = {
  Order: struct(
    { id: "u32", lines: { list: { named: "Line" } }, blob: { list: "u8" }, rest: "unknown" },
    { version: 1 },
  ),
  Line: struct({ name: "string", size: "f32", big: "i64" }),
  Tree: struct({ children: { list: { named: "Tree" } } }),
};
const shop = await load("values", { root: { tuple: [{ named: "Order" }, { named: "Tree" }] }, types });
const line = { name: "a", size: 1, big: -1n };
const order = { id: 7, lines: [line, line], blob: hex("01 02") };

test("a value that its field cannot hold is refused with its path", () => {
  for (const id of [1.5, NaN, -1, 2 ** 32, Infinity, "7", 7n, null, undefined]) {
    assert.throws(() => shop.encodeOrder({ ...order, id }), { kind: "InvalidValue", path: "Order.id" });
  }
  for (const [field, values] of Object.entries({
    name: ["a\uD800", "\uDC00".padEnd(300), 1],
    size: [1e39, "1"],
    big: [1, 2n ** 63n],
  })) {
    for (const value of values) {
      const lines = [line, { ...line, [field]: value }];
      assert.throws(() => shop.encodeOrder({ ...order, lines }), {
        kind: "InvalidValue",
        path: `Order.lines[1].${field}`,
      });
    }
  }
  for (const wrong of [{ blob: [1] }, { blob: new Int8Array(1) }, { lines: "ab" }, { lines: new Array(1) }]) {
    assert.throws(() => shop.encodeOrder({ ...order, ...wrong }), { kind: "InvalidValue" });
  }
});

test("an error has the path and the offset, also in its stack trace", () => {
  const bytes = shop.encodeOrder(order).with(12, 0xff);
  const expected = { name: "PackIoError", kind: "InvalidUtf8", path: "Order.lines[1].name", offset: 12 };
  assert.throws(() => shop.decodeOrder(bytes), {
    ...expected,
    stack: /Order\.lines\[1\]\.name, byte 12: invalid UTF-8/,
  });
  assert.throws(() => shop.decodeOrder(bytes), shop.PackIoError);
  assert.throws(() => shop.decodeOrder(bytes.buffer), { kind: "InvalidValue" });
});

test("the input may start inside its buffer, and no result shares that", () => {
  const long = { ...order, lines: new Array(50).fill({ ...line, name: "\uFEFFa" }).concat(new Array(900).fill(line)) };
  const first = shop.encodeOrder(long);
  const input = Buffer.concat([hex("ff ff ff"), first.with(0, 2), hex("ff")]).subarray(3, -1);
  const { rest, ...read } = shop.decodeOrder(input);
  input.fill(0);
  shop.encodeOrder(order);
  assert.deepEqual([read, shop.decodeOrder(first), rest.version], [long, long, 2]);
});

test("an Unknown survives a spread and structuredClone", () => {
  const newer = hex("03 05 07 00 00 AC 02");
  const edited = { ...structuredClone(shop.decodeOrder(newer)), id: 8 };
  assert.deepEqual([shop.peekVersion(newer), shop.encodeOrder(edited)], [3, newer.with(2, 8)]);
  assert.throws(() => shop.encodeOrder({ ...edited, rest: JSON.parse(JSON.stringify(edited.rest)) }), {
    kind: "InvalidValue",
  });
});

test("an Unknown with bytes stays in its variant", async () => {
  const fields = [{ name: "rest", type: "unknown" }];
  const variants = [
    { name: "Other", index: 0, other: true, fields },
    { name: "Open", index: 1, fields },
    { name: "Paid", index: 2, fields },
  ];
  const { encode, decode } = await codecOf("variants", {
    root: { named: "State" },
    types: { State: { enum: { version: 1, variants } } },
  });
  assert.throws(() => encode({ ...decode(hex("02 02 01 1E")), type: "Paid" }), /another variant/);
  assert.throws(() => encode({ ...decode(hex("02 01 09")), type: "Paid" }), /another variant/);
  assert.deepEqual(encode({ ...decode(hex("02 01 01")), type: "Paid" }), hex("01 01 02"));
  for (const bytes of ["02 02 09 1E", "01 01 09", "02 02 00 05"].map(hex))
    assert.deepEqual(encode(decode(bytes)), bytes);
  assert.throws(() => encode({ type: "Lost" }), /a variant of State, not "Lost"/);
});

test("an Unknown with bytes stays in its type", async () => {
  const named = struct({ name: "u8", rest: "unknown" }, { version: 1 });
  const pair = { root: { tuple: [{ named: "User" }, { named: "Profile" }] }, types: { User: named, Profile: named } };
  const { decodeUser, encodeUser, encodeProfile } = await load("owners", pair);
  const newer = hex("02 02 07 09");
  const user = decodeUser(newer);
  assert.throws(() => encodeProfile({ ...user }), /another type's fields: leave it out/);
  assert.deepEqual(encodeProfile({ ...decodeUser(hex("02 01 07")) }), hex("01 01 07"));

  const same = await load("same-user", { root: { named: "User" }, types: { User: named } });
  assert.deepEqual(same.encodeUser(user), newer);
  const User = struct({ id: "u8", rest: "unknown" }, { version: 1 });
  const other = await load("other-user", { root: { named: "User" }, types: { User } });
  assert.throws(() => other.encodeUser({ ...user, id: 7 }), /another type/);

  const stored = { version: 2, reader: 1, variant: -1, bytes: hex("09") };
  assert.deepEqual(encodeUser({ name: 7, rest: stored }), newer);
});

test("spare bytes are refused, unless the message is newer or the type is partial", async () => {
  const longer = hex("01 05 07 00 00 AC 02");
  assert.throws(() => shop.decodeOrder(longer), { kind: "SpareBytes", path: "Order", offset: 5 });
  const Head = struct({ id: "u32" }, { version: 1, partial: true });
  const head = await codecOf("partial", { root: { list: { named: "Head" } }, types: { Head } });
  assert.deepEqual(head.decode(Uint8Array.of(2, ...longer, ...longer)), [{ id: 7 }, { id: 7 }]);
  assert.throws(() => head.encode([{ id: 7 }]), /a partial type/);
});

test("an old type's default that the user's code gives is asked for", async () => {
  const fields = [
    { name: "level", type: "u8", retired: 2, custom_default: true },
    { name: "level@2", type: "bool", since: 2 },
    { name: "level#2", type: { fixed: "u32" }, since: 2 },
  ];
  const { encode } = await codecOf("old-default", {
    root: { named: "Tank" },
    types: { Tank: { struct: { version: 2, fields } } },
  });
  assert.equal(encode({ level: true }, { "Tank.level": { defaultOfVersion1: () => 3 } })[2], 3);
});

test("limits hold", async () => {
  const nested = (depth) => new Uint8Array(depth + 1).fill(1, 0, depth);
  assert.ok(shop.decodeTree(nested(128)));
  assert.throws(() => shop.decodeTree(nested(129)), { kind: "DepthLimitExceeded" });
  assert.throws(() => shop.decodeTree(nested(1e6), { maxDepth: Infinity }), { kind: "DepthLimitExceeded" });
  assert.equal(shop.decodeTree(hex("C8 01" + " 00".repeat(200)), { maxDepth: 1 }).children.length, 200);
  const cycle = { children: [] };
  cycle.children.push(cycle);
  assert.throws(() => shop.encodeTree(cycle), { kind: "DepthLimitExceeded" });
  assert.deepEqual(shop.encodeTree(shop.decodeTree(nested(500), { maxDepth: 500 })), nested(500));

  const bytes = shop.encodeOrder(order);
  assert.throws(() => shop.decodeOrder(bytes, { maxAlloc: 10 }), { kind: "InvalidLength" });
  assert.throws(() => shop.decodeOrder(bytes, { maxMemory: 100 }), {
    kind: "MemoryLimitExceeded",
    path: "Order.lines",
  });
  assert.throws(() => shop.decodeOrder(bytes, { maxMemory: NaN }), { kind: "InvalidLimit" });
  const empty = await codecOf("empty", { root: { list: { array: { len: 1e6, of: "unit" } } } });
  assert.throws(() => empty.decode(hex("FF 01")), { kind: "MemoryLimitExceeded" });
  assert.throws(() => empty.decode(hex("03"), { maxEmptyItems: 2 }), { kind: "EmptyItemLimitExceeded" });
});

test("keys in an array are sorted by their bytes, and do not repeat", async () => {
  const { encode, decode } = await codecOf("keys", {
    root: { map: { sorted: true, key: { tuple: ["u16"] }, value: "u8" } },
  });
  assert.deepEqual(
    encode([
      [[255], 1],
      [[256], 2],
      [[3], 3],
    ]),
    hex("03 03 03 80 02 02 FF 01 01"),
  );
  assert.throws(
    () =>
      encode([
        [[1], 1],
        [[2], 2],
        [[1], 3],
      ]),
    /the same bytes/,
  );
  assert.deepEqual(decode(hex("02 01 05 01 06")), [[[1], 6]]);
});

test("defaults and structs that take no bytes count against maxMemory", async () => {
  const table = { array: { len: 32, of: { array: { len: 32, of: "u64" } } } };
  const Grown = { struct: { version: 2, fields: [{ name: "table", type: table, since: 2 }] } };
  const grown = await codecOf("grown", { root: { list: { named: "Grown" } }, types: { Grown } });
  const old = hex("64" + " 01 00".repeat(100));
  assert.equal(grown.decode(old)[99].table[31][31], 0n);
  assert.throws(() => grown.decode(old, { maxMemory: 1e6 }), { kind: "MemoryLimitExceeded" });

  const doubled = (at) => [`T${at}`, struct(at < 39 ? { a: { named: `T${at + 1}` }, b: { named: `T${at + 1}` } } : {})];
  const types = Object.fromEntries(Array.from({ length: 40 }, (_, at) => doubled(at)));
  const { decode } = await codecOf("doubled", { root: { named: "T0" }, types });
  assert.throws(() => decode(hex(""), { maxMemory: 1e6 }), { kind: "MemoryLimitExceeded" });
});

test("a value of which Rust would keep only a part is refused", async () => {
  const result = await codecOf("result", { root: { result: { ok: "unit", err: "u8" } } });
  for (const value of [{ ok: null, err: 3 }, {}]) assert.throws(() => result.encode(value), { kind: "InvalidValue" });
  for (const [type, keys] of Object.entries({
    Decimal: ["-0.10", "0.10", "0.1"],
    "time::OffsetDateTime": ["2024-01-01T00:00:00Z", "2024-01-01T01:00:00Z", "2024-01-01T02:00:00+01:00"],
  })) {
    const { encode } = await codecOf(`equal-${type.length}`, {
      root: { set: { sorted: true, of: JSON.parse(schemaOf(type)).root } },
    });
    assert.equal(encode(new Set(keys.slice(0, 2)))[0], 2);
    assert.throws(() => encode(new Set(keys)), /can tell from the others/);
  }
});
