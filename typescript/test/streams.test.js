// Frames and batches.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { root } from "../tools.js";
import { askRust, codecOf, hex, orNull, Random } from "./support.js";

const { toFrame, FrameDecoder, batchToNative } = await codecOf("streams", { root: "u8" });

test("frames are found in pieces of any size, from a buffer that is reused", () => {
  const random = new Random(1);
  for (const framing of [{}, { checksum: true }]) {
    const payloads = random.list(60, (at) => new Uint8Array(random.pick([0, 1, 127, 128, 5000, 70_000])).fill(at));
    const stream = Buffer.concat(payloads.map((payload) => toFrame(payload, framing)));
    const [decoder, chunk, found] = [new FrameDecoder(framing), Buffer.alloc(9000), []];
    for (let at = 0; at < stream.length;) {
      const length = stream.copy(chunk, 0, at, at + random.pick([1, 1, 2, 300, 9000]));
      decoder.push(chunk.subarray(0, length));
      for (let payload; (payload = decoder.next());) found.push(payload);
      at += length;
    }
    decoder.end();
    assert.deepEqual(found, payloads);
    decoder.push(toFrame(hex("01 02"), framing).subarray(0, -1));
    assert.equal(decoder.next(), null);
    assert.throws(() => decoder.end(), { kind: "UnexpectedEof", offset: stream.length });
  }
});

test("any damage to a checked frame is found, and after a payload the next frame is read", () => {
  const framing = { checksum: true };
  const frame = toFrame(hex("01 02 03"), framing);
  frame.forEach((byte, at) => {
    for (const bit of [1, 0x80]) {
      const decoder = new FrameDecoder(framing);
      decoder.push(Buffer.concat([frame.with(at, byte ^ bit), frame]));
      assert.throws(() => decoder.next(), { kind: at < 5 ? "DamagedLength" : "ChecksumMismatch", offset: 0 });
      assert.deepEqual(
        orNull(() => decoder.next()),
        at < 5 ? null : hex("01 02 03"),
      );
    }
  });
});

test("a frame that is too long is refused before it arrives", () => {
  const decoder = new FrameDecoder({ maxLen: 4 });
  decoder.push(hex("05"));
  assert.throws(() => decoder.next(), { kind: "FrameTooLarge" });
  assert.throws(() => toFrame(new Uint8Array(5), { maxLen: 4 }), { kind: "FrameTooLarge" });
});

test("a batch gives the native bytes that Rust gives, damaged or not", () => {
  const [random, stored] = [new Random(2), hex(readFileSync(`${root}/pack-io-tests/golden/batch-1.hex`, "utf8"))];
  const batches = [stored, ...random.list(6000, () => random.damage(stored))];
  const expected = askRust("unbatch", "()", batches);
  assert.ok(expected[0] && expected.filter(Boolean).length > 500);
  batches.forEach((batch, at) =>
    assert.deepEqual(
      orNull(() => batchToNative(batch)),
      expected[at],
      `batch ${at}`,
    ),
  );
});

test("a batch that stands for very much is refused", () => {
  const billion = hex("01 01 0E 00 00 80 A8 D6 B9 07 80 94 EB DC 03 01 07 00 00 0E");
  assert.throws(() => batchToNative(billion), { kind: "MemoryLimitExceeded" });
  const repeated = hex("01 01 0E 00 00 D0 0F E8 07 01 0B 02 00 00 00 01 00 00 C8 01 64" + " 61".repeat(100));
  assert.equal(batchToNative(repeated).length, 101_002);
  assert.throws(() => batchToNative(repeated, { maxMemory: 50_000 }), { kind: "MemoryLimitExceeded" });
});
