// Every example row of WIRE_FORMAT.md.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { root } from "../tools.js";
import { codecOf, hex, schemaOf } from "./support.js";

const tables = (readFileSync(`${root}/WIRE_FORMAT.md`, "utf8").match(/(^\|.*\n)+/gm) ?? []).map((table) =>
  table
    .trim()
    .split("\n")
    .map((line) =>
      line
        .split("|")
        .slice(1, -1)
        .map((cell) => cell.trim().replaceAll("`", "")),
    ),
);
const rowsOf = (...header) =>
  tables.filter(([first]) => header.every((name, at) => first[at] === name)).flatMap((table) => table.slice(2));
const bytesOf = (cell) => hex(cell.replace("(none)", ""));

/** The values that Rust's `Debug` does not print much as JavaScript would. */
const SPECIAL = {
  "() ()": null,
  "Vec<()> [(), (), ()]": [null, null, null],
  "Option<u16> None": null,
  "Option<u16> Some(300)": 300,
  "Result<u8, u8> Ok(1)": { ok: 1 },
  "Result<u8, u8> Err(2)": { err: 2 },
  "BTreeMap<u8, u8> {1: 6}": new Map([[1, 6]]),
  'BTreeMap<String, u8> {"aa": 1, "b": 2}': new Map([
    ["aa", 1],
    ["b", 2],
  ]),
  "Duration 300.000000005s": { secs: 300n, nanos: 5 },
  "Ipv4Addr 192.0.2.1": "192.0.2.1",
  "IpAddr 192.0.2.1": { type: "V4", 0: "192.0.2.1" },
  "SocketAddr 192.0.2.1:300": { type: "V4", 0: { ip: "192.0.2.1", port: 300 } },
  "Range<u16> 1..300": { start: 1, end: 300 },
  'CString "hi"': hex("68 69"),
  '(u8, String, bool) (1, "a", false)': [1, "a", false],
};

function valueOf(type, text) {
  if (`${type} ${text}` in SPECIAL) return SPECIAL[`${type} ${text}`];
  if (/^[ui](64|128|size)$/.test(type)) return BigInt(text);
  if (type.startsWith("BTreeSet")) return new Set(JSON.parse(`[${text.slice(1, -1)}]`));
  if (/^Vec(Deque)?<u8>$/.test(type)) return Uint8Array.from(JSON.parse(text));
  const [, name, unnamed = "", named = "{}"] = /^([A-Z]\w*)(?:\((.*)\)| (\{.*\}))?$/.exec(text) ?? [];
  if (name === undefined) return JSON.parse(text.replaceAll("'", '"'));
  const fields = { ...JSON.parse(`[${unnamed}]`), ...JSON.parse(named.replace(/(\w+):/g, '"$1":')) };
  // Only a message that has a retired or dropped field gives it a value.
  if (/^[VR]3$/.test(type) && fields.name === "") delete fields.name;
  return name === type ? fields : { type: name, ...fields };
}

const conversions = { "W2.size": { fromVersion1: (size) => size, toVersion1: (size) => size } };
const codecs = new Map();

async function codecFor(type) {
  if (!codecs.has(type)) codecs.set(type, await codecOf(`spec-${codecs.size}`, schemaOf(type)));
  const { encode, decode } = codecs.get(type);
  const more = type === "W2" ? [conversions] : [];
  return { encode: (value) => encode(value, ...more), decode: (bytes) => decode(bytes, ...more) };
}

test("values and their bytes stand for each other", async () => {
  const rows = rowsOf("Type", "Value", "Bytes");
  assert.ok(rows.length > 60);
  for (const [type, text, bytes] of rows) {
    const { encode, decode } = await codecFor(type);
    assert.deepEqual(decode(bytesOf(bytes)), valueOf(type, text), `${type} ${text}`);
    assert.deepEqual(encode(valueOf(type, text)), bytesOf(bytes), `${type} ${text}`);
  }
});

test("bytes read as a value or an error", async () => {
  const rows = rowsOf("Read as", "Bytes");
  assert.ok(rows.length > 40);
  for (const [type, bytes, text] of rows) {
    const { decode } = await codecFor(type);
    let [kind] = /^(Unexpected|Trailing|Spare|Integer|Varint|Invalid|UnknownV|EmptyItem)\w+/.exec(text) ?? [];
    // Either is right for a length that runs past the end.
    if (text.startsWith("InvalidLength { declared: 5,")) kind = "UnexpectedEof";
    if (kind) assert.throws(() => decode(bytesOf(bytes)), { name: "PackIoError", kind }, `${type} ${bytes}`);
    else assert.deepEqual(decode(bytesOf(bytes)), valueOf(type, text), `${type} ${bytes}`);
  }
});

test("frames and batches", async () => {
  const { toFrame, FrameDecoder, batchToNative } = await codecOf("spec-frames", { root: "u8" });
  const [frames, batches] = [rowsOf("Payload", "Frame"), rowsOf("Value", "Batch")];
  assert.deepEqual([frames.length, batches.length], [3, 4]);
  for (const [payload, ...both] of frames.map((row) => row.map(bytesOf))) {
    both.forEach((frame, at) => {
      const decoder = new FrameDecoder({ checksum: at === 1 });
      decoder.push(frame);
      assert.deepEqual(
        [toFrame(payload, { checksum: at === 1 }), decoder.next(), decoder.next()],
        [frame, payload, null],
      );
    });
  }
  for (const [, batch, native] of batches) assert.deepEqual(batchToNative(hex(batch)), hex(native));
});
