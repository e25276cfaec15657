import { digestOf } from "./bits.js";
import { fail } from "./error.js";
import { readU8, toZigzag, writeFixedI32, writeFixedU32, writeSignedHalves } from "./numbers.js";
import {
  badBatch,
  type BatchInput,
  type ColumnNumbers,
  foreseenSum,
  nextNumber,
  overBudget,
  payWork,
  pieceLength,
  readColumnNumbers,
  readColumnPieces,
} from "./packing.js";
import { copyOf, limitOr, type PackIoLimits, readVarint, runDecoder } from "./reader.js";
import { openBody } from "./versions.js";
import { closeLength, makeRoom, newWriter, writeByte, type Writer, writeVarint } from "./writer.js";

/** Some rows of a batch. */
interface Sequence {
  readonly rows: number;
  next: number;
  readonly columns: BatchColumn[];
  /** Where each cell of the current row starts, for digests. */
  readonly starts: number[];
  /** About how many native bytes all the rows have. */
  length: number;
}

interface BatchColumn {
  /** About how many native bytes all its cells have. */
  readonly length: number;
  /** Writes the native bytes of the next cell. */
  readonly emit: (w: Writer, row: number) => void;
}

/** What the heads of the columns have shown. */
interface BatchPlan extends BatchInput {
  readonly sequences: Sequence[];
  /** About what it will cost to digest the native bytes and to move them up, which each level does anew. */
  rework: number;
}

/**
 * Returns the native bytes that a batch stands for. `maxMemory` is one budget for those and for the work. Its
 * default is 256 MiB plus 256 times the batch's length, and at most 4 GiB.
 */
export function batchToNative(bytes: Uint8Array, limits?: PackIoLimits): Uint8Array<ArrayBuffer> {
  return runDecoder(bytes, limits, "batch", (r) => {
    if (readU8(r) !== 1) badBatch("it is no batch, or is in the format of a later release");
    const maxMemory = limitOr(limits?.maxMemory, Math.min(2 ** 28 + 256 * bytes.length, 2 ** 32));
    // However low the limit is, the columns may take this much.
    const left = Math.max(maxMemory, 2 ** 20 + 8 * bytes.length);
    const batch: BatchPlan = { r, maxMemory, left, sequences: [], rework: 0 };
    const root = readSequence(batch, 1, 0);
    if (r.at < r.end) fail("TrailingBytes", `${r.end - r.at} bytes follow the value`);
    expectAffordable(batch, root.length, batch.rework);
    const w = newWriter(Math.ceil(root.length) + 1024);
    emitRows(batch, w, root, 1);
    if (batch.sequences.some(({ rows, next }) => next < rows)) badBatch("a column has more than its rows take");
    return copyOf(w.bytes, 0, w.at);
  });
}

function expectAffordable(batch: BatchInput, length: number, work: number): void {
  if (length > batch.maxMemory || length + work > batch.left) overBudget(batch);
}

function emitRows(batch: BatchInput, w: Writer, sequence: Sequence | undefined, count: number): void {
  if (sequence === undefined) return;
  const { columns, starts, next } = sequence;
  if ((sequence.next += count) > sequence.rows) badBatch("a column has fewer rows than are asked of it");
  if (columns.length === 0) return;
  for (let row = next; row < next + count; row++) {
    for (let at = 0; at < columns.length; at++) {
      starts[at] = w.at;
      columns[at]!.emit(w, row);
      expectAffordable(batch, w.at, 0);
    }
  }
}

/** Reads the heads of a sequence's columns. That takes time by their bytes, and not by the rows that they claim. */
function readSequence(batch: BatchPlan, rows: number, depth: number): Sequence {
  const count = readVarint(batch.r);
  if (depth > 64 || (rows === 0 && count > 0)) badBatch("a column is nested too deep, or has no rows");
  payWork(batch, 200 + rows * Math.max(count, 1) + 600 * count);
  const sequence: Sequence = { rows, next: 0, columns: [], starts: [], length: 0 };
  const isCovered: boolean[] = [];
  for (let at = 0; at < count; at++) {
    const kind = readU8(batch.r);
    if (kind < 1 || kind > 18) badBatch("a column's kind is not known");
    let column;
    if (kind <= 10) column = numberColumn(batch, kind, rows);
    else if (kind <= 13) column = pieceColumn(batch, kind, rows);
    else if (kind <= 15) column = listColumn(batch, kind === 14, rows, depth);
    else if (kind <= 17) column = choiceColumn(batch, kind === 17, rows, depth);
    else column = digestColumn(batch, sequence, isCovered);
    sequence.columns.push(column);
    sequence.length += column.length;
    isCovered.push(false);
  }
  batch.sequences.push(sequence);
  return sequence;
}

function varintLength(low: number, high = 0): number {
  return ((high === 0 ? 38 - Math.clz32(low | 1) : 70 - Math.clz32(high)) / 7) | 0;
}

/** Numbers that each have a byte of the input are not looked at. The budget that those bring covers what they cost. */
function foreseenVarints(
  bytes: Uint8Array,
  numbers: ColumnNumbers,
  measure: (number: ColumnNumbers) => number,
): number {
  return numbers.packed.width >= 8 ? numbers.packed.count : foreseenSum(bytes, numbers, measure);
}

function numberColumn(batch: BatchInput, kind: number, rows: number): BatchColumn {
  const { bytes } = batch.r;
  const bits = kind > 4 ? 16 << ((kind - 5) % 3) : 4 << kind;
  const numbers = readColumnNumbers(batch, rows, bits);
  const measure = ({ low, high }: ColumnNumbers): number => {
    if (kind === 10) return varintLength((low << 1) ^ (high >> 31), ((high << 1) | (low >>> 31)) ^ (high >> 31));
    if (kind > 7) return varintLength(toZigzag((low << (32 - bits)) >> (32 - bits)));
    return varintLength(bits < 32 ? low & 0xffff : low, bits > 32 ? high : 0);
  };
  return {
    length: kind > 4 ? foreseenVarints(bytes, numbers, measure) : (rows * bits) / 8,
    emit: (w, row) => {
      nextNumber(bytes, numbers, row);
      emitNumber(w, kind, bits, numbers);
    },
  };
}

function emitNumber(w: Writer, kind: number, bits: number, { low, high }: ColumnNumbers): void {
  if (kind === 10) writeSignedHalves(w, low, high);
  else if (kind > 7) writeVarint(w, toZigzag((low << (32 - bits)) >> (32 - bits)));
  else if (kind > 4) writeVarint(w, bits < 32 ? low & 0xffff : low, bits > 32 ? high : 0);
  else for (let shift = 0; shift < bits && shift < 32; shift += 8) writeByte(w, low >> shift);
  if (kind === 4) writeFixedI32(w, high);
}

function pieceColumn(batch: BatchInput, kind: number, rows: number): BatchColumn {
  const { r } = batch;
  const pieces = readColumnPieces(batch, rows, kind === 11);
  const { bytes, indexes, starts } = pieces;
  const total = indexes ? foreseenSum(r.bytes, indexes, ({ low }) => pieceLength(pieces, low >>> 0)) : bytes.length;
  return {
    length: total + (kind === 13 ? 0 : rows),
    emit: (w, row) => {
      const index = indexes ? nextNumber(r.bytes, indexes, row) : row;
      const length = pieceLength(pieces, index);
      if (kind !== 13 && length > r.maxAlloc) fail("InvalidLength", `the length ${length} is past maxAlloc`);
      if (kind !== 13) writeVarint(w, length);
      makeRoom(w, length);
      if (length > 32) w.bytes.set(bytes.subarray(starts[index], starts[index + 1]), w.at);
      else for (let at = 0; at < length; at++) w.bytes[w.at + at] = bytes[starts[index]! + at]!;
      w.at += length;
    },
  };
}

function listColumn(batch: BatchPlan, hasCount: boolean, rows: number, depth: number): BatchColumn {
  const { r } = batch;
  const counts = readColumnNumbers(batch, rows, 32);
  const elements = readSequence(batch, readVarint(r), depth + 1);
  return {
    length: elements.length + (hasCount ? foreseenVarints(r.bytes, counts, ({ low }) => varintLength(low)) : 0),
    emit: (w, row) => {
      const count = nextNumber(r.bytes, counts, row);
      if (hasCount) writeVarint(w, count | 0);
      emitRows(batch, w, elements, count);
    },
  };
}

/** A column of variants, or of versions. In that, any tag but 0 has an envelope. */
function choiceColumn(batch: BatchPlan, isVersioned: boolean, rows: number, depth: number): BatchColumn {
  const { r } = batch;
  const tags = readColumnNumbers(batch, rows, 32);
  const variants: { tag: number; fields: Sequence }[] = [];
  let length = foreseenVarints(r.bytes, tags, ({ low }) =>
    isVersioned && low === 0 ? 0 : varintLength(low) + Number(isVersioned),
  );
  for (let left = readVarint(r), last = -1; left > 0; left--) {
    const tag = readVarint(r);
    const fields = readSequence(batch, readVarint(r), depth + 1);
    if (tag <= last || tag >= 2 ** 32 || fields.columns.length === 0 || fields.rows > rows) {
      badBatch("a variant is out of order, empty or too long");
    }
    variants.push({ tag: (last = tag), fields });
    length += fields.length;
    if (isVersioned && tag > 0 && fields.length >= 0x80 * fields.rows) batch.rework += fields.length / 16;
  }
  return {
    length,
    emit: (w, row) => {
      const tag = nextNumber(r.bytes, tags, row);
      const body = isVersioned && tag !== 0 ? openBody(w, tag) : undefined;
      if (!isVersioned) writeVarint(w, tag | 0);
      emitRows(batch, w, fieldsOfTag(variants, tag), 1);
      if (body === undefined) return;
      if (w.at - body >= 0x80) payWork(batch, (w.at - body) >>> 4);
      closeLength(w, body);
    },
  };
}

/** It searches by halves, since a sender could choose tags that make a `Map` slow. */
function fieldsOfTag(variants: { tag: number; fields: Sequence }[], tag: number): Sequence | undefined {
  for (let start = 0, end = variants.length; start < end;) {
    const middle = (start + end) >> 1;
    const found = variants[middle]!;
    if (found.tag === tag) return found.fields;
    if (found.tag < tag) start = middle + 1;
    else end = middle;
  }
  return undefined;
}

/** `isCovered` says which of the earlier columns have a digest already. */
function digestColumn(batch: BatchPlan, { rows, columns, starts }: Sequence, isCovered: boolean[]): BatchColumn {
  const first = readVarint(batch.r);
  const end = first + readVarint(batch.r);
  if (end > columns.length) badBatch("a digest is of later columns");
  for (let at = first; at < end; at++) {
    if (isCovered[at]) badBatch("a column has two digests");
    isCovered[at] = true;
    batch.rework += columns[at]!.length / 4;
  }
  return {
    length: 4 * rows,
    emit: (w) => {
      payWork(batch, (starts[end]! - starts[first]!) >>> 2);
      writeFixedU32(w, digestOf(w.bytes, starts[first]!, starts[end]!));
    },
  };
}
