// Holding a module's JSON to the command's.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";

import { attempt, build, built, run } from "../tools.js";
import { orNull } from "./support.js";

const framed = (name) => ["--frames", "--schema", join(build, `${name}.json`)];

function input(name, lines) {
  writeFileSync(join(build, `${name}.jsonl`), lines.join("\n"));
  return join(build, `${name}.jsonl`);
}

/** Returns the line that the command prints for each message. */
export function printed(name, { toFrame }, messages, ...options) {
  const frames = Buffer.concat(messages.map((bytes) => toFrame(bytes)));
  const lines = String(run(built("pack-io"), ["decode", ...framed(name), ...options], frames)).split("\n");
  assert.equal(lines.length, messages.length + 1);
  return lines.slice(0, -1);
}

/** Returns the message that the command makes of some JSON, or null. */
export function encoded(name, text) {
  const { status, stdout } = attempt(built("pack-io"), ["encode", "--schema", join(build, `${name}.json`)], text);
  return status === 0 ? Uint8Array.from(stdout) : null;
}

/** Checks both ways for those `messages` that decode, and returns how many do. The module's type is `Root`. */
export function assertSameJson(name, module, messages, ...conversions) {
  const decode = (bytes) => module.decodeRoot(bytes, ...conversions);
  const valid = messages.filter((bytes) => orNull(() => decode(bytes)));
  const written = valid.map((bytes) => orNull(() => module.encodeRoot(decode(bytes), ...conversions)));
  const values = valid.filter((_, at) => written[at]).map(decode);
  const [toJson, fromJson] = [module.toJsonRoot, (text) => module.fromJsonRoot(text, ...conversions)];
  for (const quoteIntegers of [false, true]) {
    const options = ["--readable", ...(quoteIntegers ? ["--quote-integers"] : [])];
    printed(name, module, written.filter(Boolean), ...options).forEach((line, at) => {
      assert.equal(toJson(values[at], ...conversions, { quoteIntegers }), line);
      assert.equal(toJson(fromJson(line), ...conversions, { quoteIntegers }), line);
    });
  }
  // These may be of any version, and may have a key twice.
  for (const form of ["--readable", "--no-readable"]) {
    const lines = printed(name, module, valid, form).filter((line) => {
      const isRead = orNull(() => fromJson(line)) !== null;
      if (!isRead) assert.equal(encoded(name, line), null, line);
      return isRead;
    });
    // The command stops at an edit beside `@slots`, which a module takes. It takes a padded varint for one.
    while (lines.length > 0) {
      const { stdout, stderr, status } = attempt(built("pack-io"), ["encode", ...framed(name), input(name, lines)]);
      const frames = new module.FrameDecoder();
      frames.push(stdout);
      for (let bytes; (bytes = frames.next()); lines.shift())
        assert.deepEqual(fromJson(lines[0]), decode(bytes), lines[0]);
      if (status === 0) assert.deepEqual(lines, []);
      else assert.match(String(stderr), /would miss the edit/, lines.shift());
    }
  }
  return valid.length;
}
