import { fail, located, PackIoError } from "./error.js";
import { readFixedU32, writeFixedU32 } from "./numbers.js";
import { copyOf, expectBytes, limitOr, readerOver, readVarint } from "./reader.js";
import { runEncoder, makeRoom, newWriter, type Writer, writeRaw, writeVarint } from "./writer.js";

/** What both ends of a stream of frames agree on. */
export interface PackIoFraming {
  /** Whether each frame has checksums. The default is false. */
  checksum?: boolean | undefined;
  /** The longest payload. The default is 64 MiB. */
  maxLen?: number | undefined;
}

let crcTable: Int32Array | undefined;

function crc32c(bytes: Uint8Array, start: number, end: number): number {
  crcTable ??= Int32Array.from({ length: 256 }, (_, entry) => {
    for (let bit = 0; bit < 8; bit++) entry = (entry >>> 1) ^ (0x82f63b78 & -(entry & 1));
    return entry;
  });
  let sum = -1;
  for (let at = start; at < end; at++) sum = (sum >>> 8) ^ crcTable[(sum ^ bytes[at]!) & 0xff]!;
  return ~sum >>> 0;
}

function expectFrameLength(length: number, { maxLen }: PackIoFraming): void {
  if (length > limitOr(maxLen, 2 ** 26)) fail("FrameTooLarge", `a frame of ${length} bytes is past maxLen`);
}

/** Returns `payload` with its length in front. */
export function toFrame(payload: Uint8Array, framing: PackIoFraming = {}): Uint8Array<ArrayBuffer> {
  return runEncoder(payload, "frame", (w) => {
    expectBytes(payload);
    expectFrameLength(payload.length, framing);
    const isChecked = framing.checksum === true;
    writeVarint(w, payload.length + (isChecked ? 8 : 0));
    if (isChecked) writeFixedU32(w, crc32c(w.bytes, 0, w.at));
    writeRaw(w, payload);
    if (isChecked) writeFixedU32(w, crc32c(payload, 0, payload.length));
  });
}

/** Finds the frames in bytes that arrive in pieces of any size. */
export class FrameDecoder {
  readonly #framing: PackIoFraming;
  /** What has arrived. The next frame is at `#start`, and `#dropped` bytes of the stream came before the buffer. */
  #buffer: Writer = newWriter();
  #start = 0;
  #dropped = 0;

  constructor(framing: PackIoFraming = {}) {
    this.#framing = { ...framing };
  }

  /** Adds a copy of `chunk`. */
  push(chunk: Uint8Array): void {
    expectBytes(chunk);
    const { bytes, at } = this.#buffer;
    // Moving what is left only when it is the smaller part keeps the time linear, and frees a large buffer.
    if (2 * this.#start >= Math.max(at, 1024)) {
      this.#buffer = newWriter();
      makeRoom(this.#buffer, at - this.#start + chunk.length);
      writeRaw(this.#buffer, bytes.subarray(this.#start, at));
      this.#dropped += this.#start;
      this.#start = 0;
    }
    writeRaw(this.#buffer, chunk);
  }

  /**
   * Returns the next payload, or null until all of it has arrived. After `ChecksumMismatch` you can call it
   * again. Any other error comes back each time, since nothing says where the next frame is.
   */
  next(): Uint8Array<ArrayBuffer> | null {
    const offset = this.#dropped + this.#start;
    try {
      return this.#payload();
    } catch (error) {
      if (error instanceof PackIoError && error.kind === "UnexpectedEof") return null;
      throw located(error, "frame", offset);
    }
  }

  /** Fails if the stream has ended inside a frame. Call it once `next` has returned null. */
  end(): void {
    try {
      if (this.#start < this.#buffer.at) fail("UnexpectedEof", "the stream ends inside a frame");
    } catch (error) {
      throw located(error, "frame", this.#dropped + this.#start);
    }
  }

  #payload(): Uint8Array<ArrayBuffer> | null {
    const { bytes, at: end } = this.#buffer;
    if (this.#start === end) return null;
    const r = Object.assign(readerOver(bytes), { at: this.#start, end });
    const isChecked = this.#framing.checksum === true;
    if (isChecked && end - r.at >= 5 && bytes.subarray(r.at, r.at + 5).every((byte) => byte > 0x7f)) {
      fail("DamagedLength", "the length is damaged");
    }
    const length = readVarint(r) - (isChecked ? 8 : 0);
    if (isChecked && (crc32c(bytes, this.#start, r.at) !== readFixedU32(r) || length < 0)) {
      fail("DamagedLength", "the length is damaged");
    }
    expectFrameLength(length, this.#framing);
    const start = r.at;
    r.at += length;
    if (r.at + (isChecked ? 4 : 0) > end) return null;
    const isIntact = !isChecked || readFixedU32(r) === crc32c(bytes, start, start + length);
    this.#start = r.at;
    return isIntact ? copyOf(bytes, start, start + length) : fail("ChecksumMismatch", "the payload is damaged");
  }
}
