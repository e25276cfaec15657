// The user's code, against the same in Rust.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import ts from "typescript";

import { build, load } from "../tools.js";
import { assertSameJson } from "./command.js";
import { askRust, codecOf, hex, orNull, Random, schemaOf } from "./support.js";

const { encodeAccount, decodeAccount, PackIoError } = await load("account", schemaOf("Account"));

const conversions = {
  Account: {
    upgrade: (account, version) => (version < 4 && account.fax ? { ...account, notes: [account.fax] } : account),
    fromPrevious: (old) => ({ level: BigInt(old.level), notes: [], plan: "Free", limit: 10 }),
  },
  "Account.level": { fromVersion1: BigInt, toVersion1: Number, fromVersion3: BigInt },
  "Account.fax": { fill: (account) => account.notes[0] ?? "" },
  "Account.pin": { default: () => 99 },
  "Account.code": { fill: (account) => account.limit, fromVersion1: Number, toVersion1: (code) => code & 0xff },
  "Account.plan": { default: () => "Free" },
  "Account.limit": { default: () => 10 },
};

test("messages of every version are read and written as Rust does", async () => {
  const newest = encodeAccount({ level: 200n, notes: ["a"], plan: "Team", limit: 300 }, conversions);
  const known = [
    hex("01 01 05"),
    hex("02 05 05 01 61 07 08"),
    newest,
    newest.with(2, 9),
    newest.with(0, 5),
    newest.with(0, 3),
  ];
  const random = new Random(1);
  const messages = [...known, ...random.list(5000, () => random.damage(random.pick(known)))];
  const relayed = askRust("relay", "Account", messages);
  assert.ok(relayed.slice(0, 5).every(Boolean) && relayed.filter(Boolean).length > 500);
  messages.forEach((bytes, at) => {
    assert.deepEqual(
      orNull(() => encodeAccount(decodeAccount(bytes, conversions), conversions)),
      relayed[at],
      String(bytes),
    );
  });
  assert.equal(decodeAccount(newest.with(2, 9), conversions).level, 9n);
  assert.ok(
    assertSameJson("account-json", await codecOf("account-json", schemaOf("Account")), messages, conversions) > 500,
  );
});

test("in JSON, a field that has changed type can be edited beside its slots", async () => {
  const { toJsonAccount, fromJsonAccount } = await load("account", schemaOf("Account"));
  const account = { level: 200n, notes: [], plan: "Free", limit: 1 };
  const json = JSON.parse(toJsonAccount(account, conversions));
  const read = (edits) => fromJsonAccount(JSON.stringify({ ...json, ...edits }), conversions);
  assert.deepEqual(read({ level: 7 }), { ...account, level: 7n });
  assert.throws(() => read({ "level@slots": undefined }), { path: "Account.level", message: /each of @1, @3, @4$/ });
  assert.throws(() => read({ "level@slots": "00" }), { path: "Account.level", kind: "InvalidJson" });
});

test("what a conversion throws is the error's cause", () => {
  const cause = new PackIoError("InvalidValue", "too high");
  const refusing = { ...conversions, "Account.level": { fromVersion1: () => assert.fail(cause) } };
  assert.throws(() => decodeAccount(hex("02 05 05 01 61 07 08"), refusing), {
    kind: "Thrown",
    path: "Account.level",
    cause,
  });
});

test("a conversion may encode a value of its own", () => {
  const account = { level: 1n, notes: [], plan: "Free", limit: 1 };
  const fill = () => encodeAccount({ ...account, limit: 500 }, conversions) && "";
  assert.deepEqual(
    encodeAccount(account, { ...conversions, "Account.fax": { fill } }),
    encodeAccount(account, conversions),
  );
});

test("a missing conversion is a type error", () => {
  // The compiler also fails if a line that is marked has no error.
  const source = `import { type Conversions, decodeAccount } from "./account.js";
    declare const all: Conversions;
    decodeAccount(new Uint8Array(), all);
    // @ts-expect-error: there are none.
    decodeAccount(new Uint8Array());
    // @ts-expect-error: one is missing.
    decodeAccount(new Uint8Array(), { ...all, "Account.level": { fromVersion1: BigInt, toVersion1: Number } });`;
  const path = join(build, "missing.ts");
  writeFileSync(path, source);
  const options = {
    strict: true,
    noEmit: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    types: [],
  };
  assert.deepEqual(
    ts.getPreEmitDiagnostics(ts.createProgram([path], options)).map(({ messageText }) => messageText),
    [],
  );
});
