// Seeded schemas and values, against the command.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { attempt, build, built, load, run } from "../tools.js";
import { assertSameJson } from "./command.js";
import { Schemas } from "./schemas.js";
import { orNull, Random } from "./support.js";

const LIMITS = { maxAlloc: 65536, maxEmptyItems: 1000 };
const [first, end] = (process.env.SCHEMAS ?? "0..60").split("..").map(Number);

for (let seed = first; seed < end; seed++) {
  test(`schema ${seed}`, async () => {
    const random = new Random(seed);
    const schemas = new Schemas(random);
    const { node, make } = schemas.tuple(4, 3);
    const module = await load(`random-${seed}`, {
      root: node,
      types: schemas.types,
    });
    const { encodeRoot, decodeRoot, fromJsonRoot, toFrame, FrameDecoder } = module;
    const options = ["--frames", "--schema", join(build, `random-${seed}.json`)];

    const made = random.list(30, make);
    const frames = new FrameDecoder();
    frames.push(run(built("pack-io"), ["encode", ...options], made.map(([, json]) => json).join("\n")));
    const messages = made.map(([value, json]) => {
      const bytes = frames.next();
      assert.deepEqual(encodeRoot(value), bytes, json);
      assert.deepEqual(decodeRoot(bytes), value, json);
      assert.deepEqual(fromJsonRoot(json), value, json);
      return bytes;
    });

    const damaged = random.list(400, () => random.damage(random.pick(messages)));
    const limits = ["--max-alloc", LIMITS.maxAlloc, "--max-empty-items", LIMITS.maxEmptyItems];
    const { stderr } = attempt(
      built("pack-io"),
      ["decode", ...options, ...limits],
      Buffer.concat(damaged.map((bytes) => toFrame(bytes))),
    );
    const refused = Array.from(String(stderr).matchAll(/^error: frame (\d+)/gm), ([, number]) => number - 1);
    assert.deepEqual(
      damaged.flatMap((bytes, at) => (orNull(() => decodeRoot(bytes, LIMITS)) ? [] : [at])),
      refused,
    );
    const accepted = damaged.filter((_, at) => !refused.includes(at));
    assertSameJson(`random-${seed}`, module, [...messages, ...accepted]);
  });
}
