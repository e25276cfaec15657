import { highProduct } from "./bits.js";
import { fail } from "./error.js";
import { readU8 } from "./numbers.js";
import { newBytes, type Reader, readHalves, readVarint, takeBytes } from "./reader.js";
import { utf8Text } from "./utf8.js";

/** A batch that is being read. A few bytes can stand for billions of cells, so memory and work have one budget. */
export interface BatchInput {
  readonly r: Reader;
  /** The limit, as the user knows it. */
  readonly maxMemory: number;
  /** What is left of the budget, without the native bytes. */
  left: number;
}

export function badBatch(reason: string): never {
  return fail("InvalidBatch", `invalid batch: ${reason}`);
}

export function overBudget({ maxMemory }: BatchInput): never {
  return fail("MemoryLimitExceeded", `the batch needs more memory and work than maxMemory, which is ${maxMemory}`);
}

export function payWork(batch: BatchInput, amount: number): void {
  if ((batch.left -= amount) < 0) overBudget(batch);
}

/** Numbers of `width` bits above a base. They stay in the input, so their count costs no memory. */
interface PackedNumbers {
  readonly start: number;
  readonly count: number;
  readonly width: number;
  readonly baseLow: number;
  readonly baseHigh: number;
}

/** The numbers of a column, which are taken in order. */
export interface ColumnNumbers {
  readonly packed: PackedNumbers;
  /** If there are any, `packed` has indexes into these. */
  readonly entries: PackedNumbers | undefined;
  /** Whether each is added to the one before. */
  readonly isRunning: boolean;
  /** The halves of the latest number. Its bits beyond those of the column mean nothing. */
  low: number;
  high: number;
}

/** Reads a signed number into `low` and `high`. */
function readSignedHalves(r: Reader): void {
  readHalves(r);
  const sign = -(r.low & 1);
  r.low = ((r.low >>> 1) | (r.high << 31)) ^ sign;
  r.high = (r.high >>> 1) ^ sign;
}

function readPacked(r: Reader, count: number, bits: number): PackedNumbers {
  const width = readU8(r);
  readSignedHalves(r);
  if (width > bits) badBatch("numbers are packed wider than they are");
  const start = takeBytes(r, count * (width >> 3) + Math.ceil((count * (width & 7)) / 8));
  return { start, count, width, baseLow: r.low, baseHigh: r.high };
}

function readEntryCount(batch: BatchInput, rows: number, size: number): number {
  const count = readVarint(batch.r);
  if (count < 1 || count > rows) badBatch("a dictionary is empty, or has more entries than rows");
  payWork(batch, count * size);
  return count;
}

export function readColumnNumbers(batch: BatchInput, count: number, bits: number): ColumnNumbers {
  const { r } = batch;
  const flags = readU8(r);
  if (flags > 3) badBatch("a packing is not known");
  r.low = r.high = 0;
  if (flags & 1) readSignedHalves(r);
  const { low, high } = r;
  const entries = flags & 2 ? readPacked(r, readEntryCount(batch, count, 8), bits) : undefined;
  return { packed: readPacked(r, count, entries ? 16 : bits), entries, isRunning: (flags & 1) === 1, low, high };
}

/** Adds the number at `at` to `sum`. Its whole bytes are each in a plane, and its other bits in a last one. */
function addPacked(bytes: Uint8Array, packed: PackedNumbers, at: number, sum: ColumnNumbers): void {
  const { count, width } = packed;
  let plane = packed.start;
  let low = 0;
  let high = 0;
  for (let shift = 0; shift < width; shift += 8, plane += count) {
    const each = width - shift;
    let part;
    if (each >= 8) part = bytes[plane + at]!;
    else {
      const bit = (at & 7) * each;
      const place = plane + (at >>> 3) * each + (bit >> 3);
      part = (bit & 7) + each > 8 ? bytes[place]! | (bytes[place + 1]! << 8) : bytes[place]!;
      part = (part >> (bit & 7)) & ((1 << each) - 1);
    }
    if (shift < 32) low |= part << shift;
    else high |= part << (shift - 32);
  }
  const total = (sum.low >>> 0) + (packed.baseLow >>> 0) + (low >>> 0);
  sum.low = total | 0;
  sum.high = (sum.high + packed.baseHigh + high + (total < 2 ** 32 ? 0 : total < 2 ** 33 ? 1 : 2)) | 0;
}

function expectIndex(index: number, count: number): number {
  return index < count ? index : badBatch("an index is past the end of its dictionary");
}

/** Moves on to the number of `row`, and returns its low half. */
export function nextNumber(bytes: Uint8Array, numbers: ColumnNumbers, row: number): number {
  const { packed, entries, isRunning, low, high } = numbers;
  if (entries !== undefined) {
    numbers.low = 0;
    addPacked(bytes, packed, row, numbers);
    row = expectIndex(numbers.low & 0xffff, entries.count);
  }
  numbers.low = isRunning ? low : 0;
  numbers.high = isRunning ? high : 0;
  addPacked(bytes, entries ?? packed, row, numbers);
  return numbers.low >>> 0;
}

/**
 * Returns about the sum of what `measure` gives for each number, and takes none of them. Numbers that have no bits
 * in the input are a constant or a steady rise, and may be very many, so a few of those stand for all.
 */
export function foreseenSum(
  bytes: Uint8Array,
  numbers: ColumnNumbers,
  measure: (number: ColumnNumbers) => number,
): number {
  const { count, width } = numbers.packed;
  const each = { ...numbers };
  let sum = 0;
  if (width > 0 || count <= 64) {
    for (let row = 0; row < count; row++) {
      nextNumber(bytes, each, row);
      sum += measure(each);
    }
    return sum;
  }
  const step = { ...numbers, isRunning: false };
  nextNumber(bytes, step, 0);
  for (let sample = 0; sample < 64; sample++) {
    const times = numbers.isRunning ? 1 + Math.floor(count * ((sample * Math.SQRT2) % 1)) : 1;
    const low = (numbers.low >>> 0) + (Math.imul(step.low, times) >>> 0);
    each.low = low | 0;
    each.high =
      (numbers.high + Math.imul(step.high, times) + highProduct(step.low, times) + (low < 2 ** 32 ? 0 : 1)) | 0;
    sum += measure(each);
  }
  return (sum * count) / 64;
}

/** The strings or other pieces of a column. */
export interface ColumnPieces {
  readonly bytes: Uint8Array;
  /** Which piece each row has, if there is a dictionary. */
  readonly indexes: ColumnNumbers | undefined;
  readonly count: number;
  /** Where each piece starts, and then where the last ends. Those that it lacks are empty. */
  readonly starts: Uint32Array;
}

export function readColumnPieces(batch: BatchInput, rows: number, isText: boolean): ColumnPieces {
  const { r } = batch;
  const form = readU8(r);
  if (form !== 0 && form !== 2) badBatch("a packing is not known");
  const indexes = form === 2 ? readColumnNumbers(batch, rows, 32) : undefined;
  const count = indexes === undefined ? rows : readEntryCount(batch, rows, 4);
  const lengths = readColumnNumbers(batch, count, 32);
  const bytes = r.bytes.subarray(takeBytes(r, readVarint(r)), r.at);
  // Of lengths that rise steadily, either all are 0 or no two in a row are. So this many show whether all fit.
  const known = lengths.packed.width > 0 ? count : Math.min(count, 2 * bytes.length + 2);
  if (indexes === undefined) payWork(batch, 4 * known);
  const starts = new Uint32Array(newBytes(4 * known + 4).buffer);
  let total = 0;
  for (let at = 0; at < known; at++) {
    if (isText && total < bytes.length && bytes[total]! >> 6 === 2) badBatch("a string ends inside a character");
    starts[at + 1] = total += nextNumber(r.bytes, lengths, at);
  }
  if (total !== bytes.length) badBatch("the lengths of a column do not fit its bytes");
  if (isText) utf8Text(bytes);
  return { bytes, indexes, count, starts };
}

export function pieceLength({ count, starts }: ColumnPieces, index: number): number {
  return expectIndex(index, count) + 1 < starts.length ? starts[index + 1]! - starts[index]! : 0;
}
