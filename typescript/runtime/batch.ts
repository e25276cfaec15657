import { fail } from "./error.js";
import { readI64, readU8, toZigzag, writeFixedI32, writeFixedU32, writeSignedHalves } from "./numbers.js";
import { copyOf, runDecoder, type PackIoLimits, payMemory, type Reader, readVarint, takeBytes } from "./reader.js";
import { utf8Text } from "./text.js";
import { digestOf, openBody } from "./versions.js";
import { closeLength, newWriter, writeByte, type Writer, writeRaw, writeVarint } from "./writer.js";

/** Some rows of a batch. Each column writes the native bytes of its cell in a row. */
interface Sequence {
  readonly rows: number;
  next: number;
  readonly columns: ((w: Writer, row: number) => void)[];
  /** Where each cell of the current row starts, for digests. */
  readonly starts: number[];
}

/** The low 32 bits of some numbers, and the high ones if they have more. */
interface Numbers {
  readonly low: Int32Array;
  readonly high: Int32Array;
}

/** Returns the native bytes that a batch stands for. Those and its unpacked columns count against `maxMemory`. */
export function batchToNative(batch: Uint8Array, limits?: PackIoLimits): Uint8Array<ArrayBuffer> {
  return runDecoder(batch, limits, "batch", (r) => {
    if (readU8(r) !== 1) badBatch("it is no batch, or is in the format of a later release");
    const all: Sequence[] = [];
    const w = newWriter();
    emitRows(r, w, readSequence(r, 1, 0, all), 1);
    if (all.some(({ rows, next }) => next < rows)) badBatch("a column has more than its rows take");
    return copyOf(w.bytes, 0, w.at);
  });
}

function badBatch(reason: string): never {
  return fail("InvalidBatch", `invalid batch: ${reason}`);
}

function emitRows(r: Reader, w: Writer, sequence: Sequence | undefined, count: number): void {
  if (sequence === undefined) return;
  const { columns, starts, next } = sequence;
  if ((sequence.next += count) > sequence.rows) badBatch("a column has fewer rows than are asked of it");
  for (let row = next; row < next + count; row++) {
    for (let at = 0; at < columns.length; at++) {
      starts[at] = w.at;
      columns[at]!(w, row);
      if (w.at > r.memory) payMemory(r, w.at);
    }
  }
}

/** Reads a sequence, and adds it and those in it to `all`. */
function readSequence(r: Reader, rows: number, depth: number, all: Sequence[]): Sequence {
  const count = readVarint(r);
  if (depth > 64 || (rows === 0 && count > 0)) badBatch("a column is nested too deep, or has no rows");
  payMemory(r, 200 + rows);
  const sequence: Sequence = { rows, next: 0, columns: [], starts: [] };
  const covered = new Set<number>();
  for (let at = 0; at < count; at++) {
    const kind = readU8(r);
    payMemory(r, 600 + rows);
    if (kind !== 18) {
      sequence.columns.push(readColumn(r, kind, rows, (inner) => readSequence(r, inner, depth + 1, all)));
      continue;
    }
    const first = readVarint(r);
    const end = first + readVarint(r);
    if (end > at) badBatch("a digest is of later columns");
    for (let each = first; each < end; each++) {
      if (covered.size === covered.add(each).size) badBatch("a column has two digests");
    }
    sequence.columns.push((w) => {
      writeFixedU32(w, digestOf(w.bytes, sequence.starts[first]!, sequence.starts[end]!));
    });
  }
  all.push(sequence);
  return sequence;
}

function readColumn(
  r: Reader,
  kind: number,
  rows: number,
  readInner: (rows: number) => Sequence,
): Sequence["columns"][0] {
  if (kind < 1 || kind > 17) badBatch("a column's kind is not known");
  if (kind >= 11 && kind <= 13) {
    const pieceOf = readPieces(r, rows, kind === 11);
    return (w, row) => {
      const piece = pieceOf(row);
      if (kind !== 13 && piece.length > r.maxAlloc)
        fail("InvalidLength", `the length ${piece.length} is past maxAlloc`);
      if (kind !== 13) writeVarint(w, piece.length);
      writeRaw(w, piece);
    };
  }
  const bits = kind > 10 ? 32 : kind > 4 ? 16 << ((kind - 5) % 3) : 4 << kind;
  const { low, high } = readNumbers(r, rows, bits);
  if (kind <= 10) {
    return (w, row) => {
      emitNumber(w, kind, bits, low[row]!, bits > 32 ? high[row]! : 0);
    };
  }
  if (kind <= 15) {
    const elements = readInner(readVarint(r));
    return (w, row) => {
      if (kind === 14) writeVarint(w, low[row]!);
      emitRows(r, w, elements, low[row]! >>> 0);
    };
  }
  const variants = readVariants(r, readInner);
  return (w, row) => {
    const tag = low[row]!;
    const body = kind === 17 && tag !== 0 ? openBody(w, tag) : undefined;
    if (kind === 16) writeVarint(w, tag);
    emitRows(r, w, variants.get(tag >>> 0), 1);
    if (body !== undefined) closeLength(w, body);
  };
}

function emitNumber(w: Writer, kind: number, bits: number, low: number, high: number): void {
  if (kind === 10) writeSignedHalves(w, low, high);
  else if (kind > 7) writeVarint(w, toZigzag((low << (32 - bits)) >> (32 - bits)));
  else if (kind > 4) writeVarint(w, low, high);
  else for (let shift = 0; shift < bits && shift < 32; shift += 8) writeByte(w, low >> shift);
  if (kind === 4) writeFixedI32(w, high);
}

function readVariants(r: Reader, readInner: (rows: number) => Sequence): Map<number, Sequence> {
  const variants = new Map<number, Sequence>();
  for (let left = readVarint(r), last = -1; left > 0; left--) {
    const tag = readVarint(r);
    const fields = readInner(readVarint(r));
    if (tag <= last || tag >= 2 ** 32 || fields.columns.length === 0) badBatch("a variant is out of order, or empty");
    variants.set((last = tag), fields);
  }
  return variants;
}

function readEntryCount(r: Reader, rows: number): number {
  const count = readVarint(r);
  return count >= 1 && count <= rows ? count : badBatch("a dictionary is empty, or has more entries than rows");
}

function expectIndexes(indexes: Int32Array, count: number): Int32Array {
  return indexes.some((index) => index >>> 0 >= count)
    ? badBatch("an index is past the end of its dictionary")
    : indexes;
}

function readPieces(r: Reader, rows: number, isText: boolean): (row: number) => Uint8Array {
  const form = readU8(r);
  if (form !== 0 && form !== 2) badBatch("a packing is not known");
  const indexes = form === 2 ? readNumbers(r, rows, 32).low : undefined;
  const count = indexes === undefined ? rows : readEntryCount(r, rows);
  if (indexes !== undefined) expectIndexes(indexes, count);
  const ends = new Uint32Array(readNumbers(r, count, 32).low.buffer);
  const bytes = r.bytes.subarray(takeBytes(r, readVarint(r)), r.at);
  let total = 0;
  for (let at = 0; at < count; at++) ends[at] = total += ends[at]!;
  if (total !== bytes.length) badBatch("the lengths of a column do not fit its bytes");
  if (isText) utf8Text(bytes);
  if (isText && ends.some((end) => (bytes[end] ?? 0) >> 6 === 2)) badBatch("a string ends inside a character");
  return (row) => {
    const at = indexes?.[row] ?? row;
    return bytes.subarray(at > 0 ? ends[at - 1] : 0, ends[at]);
  };
}

function readNumbers(r: Reader, count: number, bits: number): Numbers {
  const flags = readU8(r);
  if (flags > 3) badBatch("a packing is not known");
  const start = flags & 1 ? readI64(r) : undefined;
  let numbers = readPacked(r, flags & 2 ? readEntryCount(r, count) : count, bits);
  if (flags & 2) {
    const indexes = expectIndexes(readPacked(r, count, 16).low, numbers.low.length);
    payMemory(r, 8 * count);
    const lookUp = (entries: Int32Array): Int32Array =>
      entries.length > 0 ? indexes.map((at) => entries[at]!) : entries;
    numbers = { low: lookUp(numbers.low), high: lookUp(numbers.high) };
  }
  if (start !== undefined) addToAll(numbers, bits, start, true);
  return numbers;
}

function readPacked(r: Reader, count: number, bits: number): Numbers {
  const width = readU8(r);
  const base = readI64(r);
  if (width > bits) badBatch("numbers are packed wider than they are");
  payMemory(r, count * (bits > 32 ? 8 : 4));
  const { bytes } = r;
  let plane = takeBytes(r, count * (width >> 3) + Math.ceil((count * (width & 7)) / 8));
  const numbers = { low: new Int32Array(count), high: new Int32Array(bits > 32 ? count : 0) };
  for (let shift = 0; shift < width; shift += 8, plane += count) {
    const half = shift < 32 ? numbers.low : numbers.high;
    const each = Math.min(width - shift, 8);
    for (let row = 0, at = plane, bit = 0; row < count; row++) {
      half[row]! |= (((bytes[at]! | ((bytes[at + 1] ?? 0) << 8)) >> bit) & ((1 << each) - 1)) << (shift % 32);
      at += (bit + each) >> 3;
      bit = (bit + each) & 7;
    }
  }
  addToAll(numbers, bits, base, false);
  return numbers;
}

/** Adds `first` to each number. If it `isRunning`, each sum is added to the next number in its place. */
function addToAll({ low, high }: Numbers, bits: number, first: bigint, isRunning: boolean): void {
  let addedLow = Number(BigInt.asUintN(32, first));
  let addedHigh = Number(first >> 32n);
  for (let at = 0; at < low.length; at++) {
    const sum = (low[at]! >>> 0) + addedLow;
    low[at] = bits < 32 ? sum & ((1 << bits) - 1) : sum;
    if (bits > 32) high[at]! += addedHigh + (sum > 0xffffffff ? 1 : 0);
    if (isRunning) [addedLow, addedHigh] = [low[at]! >>> 0, high[at] ?? 0];
  }
}
