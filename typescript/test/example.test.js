// The example, in headless Chromium. CHROMIUM names the browser, and WEATHER a file of days.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";

import { chromium } from "playwright-core";

import { build, run } from "../tools.js";

test("the page's edits arrive, and what it does not know is kept", { timeout: 900_000 }, async (context) => {
  const args = [
    join(import.meta.dirname, "../example/start.js"),
    ...(process.env.WEATHER ? [process.env.WEATHER] : []),
  ];
  const example = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] });
  context.after(() => example.kill());
  const [line] = await once(createInterface(example.stdout), "line");
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? String(run("which", ["chromium"])).trim(),
  });
  context.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1040, height: 640 } });
  await page.goto(line.replace("Open ", ""));
  await page.getByText("The server has sent").waitFor();
  await page.click("canvas", { position: { x: 503, y: 100 } });

  const answerTo = async (field, text) => {
    await page.fill(field, text);
    await page.click("button");
    return (await page.getByText(`-> ${text},`).textContent())
      .match(/high (\S+) -> (\S+), .* wind (\S+) -> (\S+)/)
      .slice(1);
  };
  const [before, after, wind, keptWind] = await answerTo("#weather", "hail");
  assert.ok(before.includes(".") && Number(wind) > 0, "the day has what version 1 cannot hold");
  assert.deepEqual([after, keptWind], [before, wind]);
  assert.deepEqual(await answerTo("#high", "33"), [before, "33", wind, wind]);
  await page.screenshot({ path: join(build, "example.png") });
});
