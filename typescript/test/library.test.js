// The types of other crates, against those crates.

import assert from "node:assert/strict";
import { test } from "node:test";

import { assertSameJson } from "./command.js";
import { askRust, codecOf, orNull, Random, schemaOf } from "./support.js";

const TYPES =
  `Uuid Ulid Decimal Ipv4Addr Ipv6Addr CString SystemTime chrono::DateTime<Utc> chrono::DateTime<FixedOffset>
  chrono::NaiveDateTime chrono::NaiveDate chrono::NaiveTime chrono::TimeDelta chrono::Weekday chrono::Month time::Date time::Time
  time::UtcOffset time::PrimitiveDateTime time::UtcDateTime time::OffsetDateTime time::Duration time::Weekday time::Month
  jiff::Timestamp jiff::SignedDuration jiff::Date jiff::Time jiff::DateTime`.split(/\s+/);

/** The ends of each type's range, and some numbers inside. */
const EDGES = {
  8: [0, 0, 0, 1, 2, 7, 12, 23, 25, 28, 30, 59, 156, 255],
  16: [0, 1, 60, 365, 1900, 2000, 2024, 9999],
  32: [0, 0, 59, 1e3, 1e6, 2024, 3600, 9999, 19800, 86399, 1e9, 2e9, 95026236, 96465292],
  64: [
    0,
    59,
    951782400,
    1719791999,
    253402207200,
    377705023201,
    8210266876799,
    8334601228800,
    9223372036854775n,
    2n ** 63n,
  ],
  128: [0, 1999, 10n ** 28n, 2n ** 96n],
};

/** Returns `node` without the rules of its library types. */
function bare(node, types) {
  if (node.named) return { tuple: types[node.named].struct.fields.map(({ type }) => bare(type, types)) };
  const inner = node.known?.native ?? node.at_most?.of;
  return inner ? bare(inner, types) : node.tuple ? { tuple: node.tuple.map((item) => bare(item, types)) } : node;
}

function parts(node, random) {
  if (node.tuple) return node.tuple.map((item) => parts(item, random));
  if (node.array || node.list) {
    const bytes = random.list(node.array?.len ?? 3, () => random.pick([0, 0, 0, 0, 1, 255, random.below(256)]));
    return Uint8Array.from(
      bytes.length === 16 && random.below(9) === 0 ? [...new Array(10).fill(0), 255, 255, ...bytes.slice(12)] : bytes,
    );
  }
  const bits = Number(node.slice(1));
  const near = BigInt(random.pick(EDGES[bits])) + BigInt(random.pick([0, 0, 1, -1]));
  const number =
    node[0] === "u" ? BigInt.asUintN(bits, near) : BigInt.asIntN(bits, random.below(4) === 0 ? -near : near);
  return bits > 32 ? number : Number(number);
}

for (const [number, type] of TYPES.entries()) {
  test(type, async () => {
    const schema = JSON.parse(schemaOf(type));
    const module = await codecOf(`library-${number}`, schema);
    const { encode, decode } = module;
    const [random, node] = [new Random(number), bare(schema.root, schema.types)];
    const plain = await codecOf(`parts-${number}`, { root: node });
    const messages = random.list(4000, () => plain.encode(parts(node, random)));

    const accepted = askRust("relay", type, messages).flatMap((relayed, at) => {
      const [value, shown] = [orNull(() => decode(messages[at])), plain.decode(messages[at])];
      // No text has a leap second in the middle of a minute.
      if (type.endsWith("<FixedOffset>") && shown[1] >= 1e9 && shown[2] % 60 !== 0) relayed = null;
      assert.deepEqual(value === null ? null : encode(value), relayed, `${shown} as ${value}`);
      return relayed ? [relayed] : [];
    });
    assert.ok(accepted.length > 20, `only ${accepted.length} are valid`);

    assert.equal(assertSameJson(`library-${number}`, module, accepted), accepted.length);
  });
}

test("text that would have to be rounded or guessed is refused", async () => {
  const cases = {
    "chrono::DateTime<Utc>": [
      "2023-02-29T00:00:00Z",
      "2024-01-01T00:00:00",
      "2024-01-01T24:00:00Z",
      "2024-01-01T00:00:00.0000000001Z",
      new Date(),
    ],
    "time::Time": ["23:59:60", "12:00"],
    Decimal: ["1e3", "0.00000000000000000000000000001", "79228162514264337593543950336", 1.5],
    Uuid: ["67e55044", "67e55044-10b1-426f-9247-bb680e5fe0c8\n"],
    Ulid: ["81ARZ3NDEKTSV4RRFFQ69G5FAV"],
    Ipv4Addr: ["1.2.3.256", "01.2.3.4"],
    Ipv6Addr: ["1::2::3", "1:2:3:4:5:6:7::8", "::1%eth0", ":::"],
  };
  for (const [type, texts] of Object.entries(cases)) {
    const { encode } = await codecOf(`library-${TYPES.indexOf(type)}`, schemaOf(type));
    for (const text of texts) assert.throws(() => encode(text), { kind: "InvalidValue" }, String(text));
  }
  const { encode, decode } = await codecOf(`library-${TYPES.indexOf("SystemTime")}`, schemaOf("SystemTime"));
  assert.equal(decode(encode(new Date(1500).toISOString())), "1970-01-01T00:00:01.500Z");
  assert.equal(decode(encode("1970-01-01T02:00:00+01:30")), "1970-01-01T00:30:00Z");
});
