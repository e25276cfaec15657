// The code in docs/typescript.md. It goes into `build`, where `tsc` checks it too.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { build, built, importSource, load, root, run } from "../tools.js";

test("each example runs", async (context) => {
  await load("manual-day", readFileSync(join(root, "typescript/example/day.json"), "utf8"));
  await load("manual-day-2", String(run(built("examples/weather_page"), ["--schema"])));
  const asserted = context.mock.method(console, "assert", (holds) => assert.ok(holds));
  const blocks = [...readFileSync(join(root, "docs/typescript.md"), "utf8").matchAll(/^```ts\n(.*?)^```/gms)];
  for (const [number, [, block]] of blocks.entries()) {
    const source = block.replaceAll('"./day', '"./manual-day');
    writeFileSync(join(build, `manual-${number}.ts`), source);
    await importSource(`manual-${number}`, source);
  }
  assert.ok(blocks.length > 0 && asserted.mock.callCount() === blocks.length);
});
