import { fail, refuse } from "./error.js";
import { type Reader, readHalves, readVarint, takeBytes } from "./reader.js";
import { makeRoom, writeByte, type Writer, writeVarint } from "./writer.js";

/** Turns bits into floats and bigints. A view of each input would cost more than a small message does. */
export const scratchView = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

export function readUnit(_r: Reader): null {
  return null;
}

export function writeUnit(_w: Writer, value: null): void {
  if ((value as unknown) !== null) refuse(value, "null");
}

/** Reads a byte that must be 0 or 1. */
export function readFlag(r: Reader, kind: "InvalidBool" | "InvalidTag"): boolean {
  const byte = r.bytes[takeBytes(r, 1)]!;
  if (byte > 1) {
    r.at--;
    fail(kind, `expected 0 or 1, not ${byte}`);
  }
  return byte === 1;
}

export function readBool(r: Reader): boolean {
  return readFlag(r, "InvalidBool");
}

export function writeBool(w: Writer, value: boolean): void {
  if (typeof value !== "boolean") refuse(value, "a boolean");
  writeByte(w, value ? 1 : 0);
}

/** Returns `value`, if it is an integer in this range. */
function integerIn(value: number, least: number, most: number): number {
  return Number.isInteger(value) && value >= least && value <= most
    ? value
    : refuse(value, `an integer from ${least} to ${most}`);
}

function unsignedOf(value: bigint, bits: number): bigint {
  return typeof value === "bigint" && BigInt.asUintN(bits, value) === value
    ? value
    : refuse(value, `a bigint that fits a u${bits}`);
}

function signedOf(value: bigint, bits: number): bigint {
  return typeof value === "bigint" && BigInt.asIntN(bits, value) === value
    ? value
    : refuse(value, `a bigint that fits an i${bits}`);
}

function readUpTo(r: Reader, most: number): number {
  const start = r.at;
  const value = readVarint(r);
  if (value > most) {
    r.at = start;
    fail("IntegerOutOfRange", `an integer is above ${most}`);
  }
  return value;
}

function fromZigzag(folded: number): number {
  return (folded >>> 1) ^ -(folded & 1);
}

export function toZigzag(value: number): number {
  return (value << 1) ^ (value >> 31);
}

export function readU8(r: Reader): number {
  return r.bytes[takeBytes(r, 1)]!;
}

export function writeU8(w: Writer, value: number): void {
  writeByte(w, integerIn(value, 0, 0xff));
}

export function readI8(r: Reader): number {
  return (readU8(r) << 24) >> 24;
}

export function writeI8(w: Writer, value: number): void {
  writeByte(w, integerIn(value, -0x80, 0x7f));
}

export function readU16(r: Reader): number {
  return readUpTo(r, 0xffff);
}

export function writeU16(w: Writer, value: number): void {
  writeVarint(w, integerIn(value, 0, 0xffff));
}

export function readI16(r: Reader): number {
  return fromZigzag(readU16(r));
}

export function writeI16(w: Writer, value: number): void {
  writeVarint(w, toZigzag(integerIn(value, -0x8000, 0x7fff)));
}

export function readU32(r: Reader): number {
  return readUpTo(r, 0xffffffff);
}

export function writeU32(w: Writer, value: number): void {
  writeVarint(w, integerIn(value, 0, 0xffffffff) | 0);
}

export function readI32(r: Reader): number {
  return fromZigzag(readU32(r));
}

export function writeI32(w: Writer, value: number): void {
  writeVarint(w, toZigzag(integerIn(value, -0x80000000, 0x7fffffff)));
}

function setHalves(low: number, high: number): DataView {
  scratchView.setInt32(0, low, true);
  scratchView.setInt32(4, high, true);
  return scratchView;
}

export function readU64(r: Reader): bigint {
  readHalves(r);
  return setHalves(r.low, r.high).getBigUint64(0, true);
}

export function writeU64(w: Writer, value: bigint): void {
  scratchView.setBigUint64(0, unsignedOf(value, 64), true);
  writeVarint(w, scratchView.getInt32(0, true), scratchView.getInt32(4, true));
}

export function readI64(r: Reader): bigint {
  readHalves(r);
  const sign = -(r.low & 1);
  return setHalves(((r.low >>> 1) | (r.high << 31)) ^ sign, (r.high >>> 1) ^ sign).getBigInt64(0, true);
}

export function writeI64(w: Writer, value: bigint): void {
  scratchView.setBigInt64(0, signedOf(value, 64), true);
  writeSignedHalves(w, scratchView.getInt32(0, true), scratchView.getInt32(4, true));
}

export function writeSignedHalves(w: Writer, low: number, high: number): void {
  const sign = high >> 31;
  writeVarint(w, (low << 1) ^ sign, ((high << 1) | (low >>> 31)) ^ sign);
}

export function readU128(r: Reader): bigint {
  let value = BigInt(0);
  // Four bytes are gathered as a number at a time.
  for (let shift = 0, bits = 0; ; shift += 7) {
    const byte = readU8(r);
    if (shift === 126 && byte > 3) fail("VarintOverflow", "a varint has more than 128 bits");
    bits |= (byte & 0x7f) << (shift % 28);
    if (byte >= 0x80 && shift % 28 < 21) continue;
    value |= BigInt(bits) << BigInt(shift - (shift % 28));
    if (byte < 0x80) return value;
    bits = 0;
  }
}

export function writeU128(w: Writer, value: bigint): void {
  let rest = unsignedOf(value, 128);
  for (; rest >= 2 ** 28; rest >>= BigInt(28)) {
    const bits = Number(BigInt.asUintN(28, rest));
    for (let shift = 0; shift < 28; shift += 7) writeByte(w, (bits >> shift) | 0x80);
  }
  writeVarint(w, Number(rest));
}

export function readI128(r: Reader): bigint {
  const folded = readU128(r);
  return (folded >> BigInt(1)) ^ -(folded & BigInt(1));
}

export function writeI128(w: Writer, value: bigint): void {
  writeU128(w, (signedOf(value, 128) << BigInt(1)) ^ (value >> BigInt(127)));
}

export function readFixedU16(r: Reader): number {
  const at = takeBytes(r, 2);
  return r.bytes[at]! | (r.bytes[at + 1]! << 8);
}

export function writeFixedU16(w: Writer, value: number): void {
  writeByte(w, integerIn(value, 0, 0xffff));
  writeByte(w, value >> 8);
}

export function readFixedI16(r: Reader): number {
  return (readFixedU16(r) << 16) >> 16;
}

export function writeFixedI16(w: Writer, value: number): void {
  writeFixedU16(w, integerIn(value, -0x8000, 0x7fff) & 0xffff);
}

export function readFixedI32(r: Reader): number {
  const { bytes } = r;
  const at = takeBytes(r, 4);
  return bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
}

export function writeFixedI32(w: Writer, value: number): void {
  makeRoom(w, 4);
  w.view.setInt32(w.at, integerIn(value, -0x80000000, 0x7fffffff), true);
  w.at += 4;
}

export function readFixedU32(r: Reader): number {
  return readFixedI32(r) >>> 0;
}

export function writeFixedU32(w: Writer, value: number): void {
  writeFixedI32(w, integerIn(value, 0, 0xffffffff) | 0);
}

export function readFixedU64(r: Reader): bigint {
  return setHalves(readFixedI32(r), readFixedI32(r)).getBigUint64(0, true);
}

export function writeFixedU64(w: Writer, value: bigint): void {
  makeRoom(w, 8);
  w.view.setBigUint64(w.at, unsignedOf(value, 64), true);
  w.at += 8;
}

export function readFixedI64(r: Reader): bigint {
  return BigInt.asIntN(64, readFixedU64(r));
}

export function writeFixedI64(w: Writer, value: bigint): void {
  writeFixedU64(w, BigInt.asUintN(64, signedOf(value, 64)));
}

export function readFixedU128(r: Reader): bigint {
  return readFixedU64(r) | (readFixedU64(r) << BigInt(64));
}

export function writeFixedU128(w: Writer, value: bigint): void {
  writeFixedU64(w, BigInt.asUintN(64, unsignedOf(value, 128)));
  writeFixedU64(w, value >> BigInt(64));
}

export function readFixedI128(r: Reader): bigint {
  return BigInt.asIntN(128, readFixedU128(r));
}

export function writeFixedI128(w: Writer, value: bigint): void {
  writeFixedU128(w, BigInt.asUintN(128, signedOf(value, 128)));
}

export function readF32(r: Reader): number {
  scratchView.setInt32(0, readFixedI32(r), true);
  return scratchView.getFloat32(0, true);
}

export function writeF32(w: Writer, value: number): void {
  if (typeof value !== "number" || (Math.abs(Math.fround(value)) === Infinity && Number.isFinite(value))) {
    refuse(value, "a number in the range of an f32");
  }
  makeRoom(w, 4);
  w.view.setFloat32(w.at, value, true);
  w.at += 4;
}

export function readF64(r: Reader): number {
  return setHalves(readFixedI32(r), readFixedI32(r)).getFloat64(0, true);
}

export function writeF64(w: Writer, value: number): void {
  if (typeof value !== "number") refuse(value, "a number");
  makeRoom(w, 8);
  w.view.setFloat64(w.at, value, true);
  w.at += 8;
}

export function nonZero<T extends number | bigint>(value: T): T {
  return Number(value) === 0 ? refuse(value, "an integer other than 0") : value;
}
