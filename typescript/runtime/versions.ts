import { digestOf } from "./bits.js";
import { fail, located, refuse } from "./error.js";
import { readFixedU32, readU32 } from "./numbers.js";
import { copyOf, payMemory, type Reader, readerOver, readLength } from "./reader.js";
import { openLength, type Writer, writeRaw, writeVarint } from "./writer.js";

/** The part of a newer message that this program does not know. Pass it on as it is, or leave it out. */
export interface PackIoUnknown {
  /** The version of that message. */
  readonly version: number;
}

/** What a `PackIoUnknown` holds. */
export interface Kept extends PackIoUnknown {
  /** The version of the type that read it. */
  readonly reader: number;
  /** What tells that type from others. A value that an earlier release stored has none. */
  readonly owner?: string;
  /** The index of the variant that it belongs to. It is -1 in a struct, and -2 if the bytes start with the index. */
  readonly variant: number;
  readonly bytes: Uint8Array;
}

/** Returns the version of a message whose type has one. */
export function peekVersion(bytes: Uint8Array): number {
  const r = readerOver(bytes);
  try {
    return readVersion(r);
  } catch (error) {
    throw located(error, "version", 0);
  }
}

export function readVersion(r: Reader): number {
  return readU32(r) || fail("InvalidVersion", "the version is 0");
}

/** Returns whether the next value is of a version up to `last`. */
export function isPrevious(r: Reader, last: number): boolean {
  const start = r.at;
  const version = readVersion(r);
  r.at = start;
  return version <= last;
}

/** Hides the input past an envelope's body, and returns the end to go back to. */
export function enterBody(r: Reader): number {
  const length = readLength(r, 1);
  const outer = r.end;
  r.end = r.at + length;
  return outer;
}

/** Skips what is left of a body of `version`. In the versions up to `known`, nothing may be. */
export function leaveBody(r: Reader, outer: number, version: number, known: number): void {
  if (r.at < r.end && version <= known) {
    fail(
      "SpareBytes",
      `a message of version ${version} has bytes left after this type's fields (${r.end - r.at}): ` +
        "in Rust, give a new field `since` and raise `version`, or keep a deleted one as `retired`, " +
        "and then generate this module again",
    );
  }
  r.at = r.end;
  r.end = outer;
}

export function openBody(w: Writer, version: number): number {
  writeVarint(w, version | 0);
  return openLength(w);
}

/** Keeps the body from `start` on. */
export function keepRest(
  r: Reader,
  start: number,
  version: number,
  owner: string,
  reader: number,
  variant: number,
): Kept {
  payMemory(r, 200 + r.end - start);
  return { version, owner, reader, variant, bytes: copyOf(r.bytes, start, r.end) };
}

/** Returns what is to be written of `given`, by this `variant` of the type `owner`, whose version is `reader`. */
export function keptFor(
  given: PackIoUnknown | undefined,
  owner: string,
  reader: number,
  variant: number,
): Kept | undefined {
  if (given === undefined) return undefined;
  const kept = given as Kept;
  if (!ArrayBuffer.isView((kept as Kept | null)?.bytes))
    refuse(kept, "an Unknown as it was read, and not through JSON");
  const isOwn = kept.reader === reader && (kept.owner ?? owner) === owner;
  if (isOwn && (kept.version >>> 0 !== kept.version || kept.version < (variant === -2 ? 1 : reader + 1))) {
    refuse(kept, "an Unknown that this type has read");
  }
  if (isOwn && kept.variant === variant) return kept;
  if (kept.bytes.length === 0) return undefined;
  const other = isOwn ? "variant" : "type";
  return fail("InvalidValue", `an Unknown holds another ${other}'s fields: leave it out of a value of a new ${other}`);
}

export function refusePartial(): void {
  fail("InvalidValue", "a partial type has only the first fields of a message: encode the whole type");
}

export function writeKept(w: Writer, kept: Kept | undefined): void {
  if (kept !== undefined) writeRaw(w, kept.bytes);
}

export function unknownVariant(index: number): never {
  return fail("UnknownVariant", `no variant has the index ${index}`);
}

/** One of the types of a field that has changed type. */
export interface Slot<T> {
  readonly start: number;
  readonly value: T;
  readonly end: number;
  /** Whether a program that knows no later slot has changed this one. */
  isEdited: boolean;
}

/** Notes where `value` was, which has just been read from `start` on. */
export function slotAt<T>(start: number, value: T, r: Reader): Slot<T> {
  return { start, value, end: r.at, isEdited: false };
}

export function readDigest(r: Reader, slot: Slot<unknown> | undefined): void {
  const recorded = readFixedU32(r);
  if (slot !== undefined) slot.isEdited = recorded !== digestOf(r.bytes, slot.start, slot.end);
}

/** Returns the digest of what `write` writes. */
export function writeSlot(w: Writer, write: () => void): number {
  const start = w.at;
  write();
  return digestOf(w.bytes, start, w.at);
}
