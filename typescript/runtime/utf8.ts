import { fail } from "./error.js";
import type { Writer } from "./writer.js";

/** It is made at its first use, since some hosts have none. */
let utf8Decoder: InstanceType<typeof TextDecoder> | undefined;

/** How many bytes that decoder has been given. */
let decodedLength = 0;

let utf8Encoder: InstanceType<typeof TextEncoder> | undefined;

export function utf8Text(bytes: Uint8Array): string {
  try {
    if (typeof TextDecoder === "undefined") return textWithoutDecoder(bytes);
    // In Safari 16 to 18.4, a decoder fails once it has had 2 GiB in all.
    if (utf8Decoder === undefined || (decodedLength += bytes.length) > 2 ** 30) {
      // Without `ignoreBOM`, it would drop a U+FEFF at the start.
      utf8Decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
      decodedLength = bytes.length;
    }
    // Browsers refuse a buffer that is shared or resizable.
    const isPlain = (bytes.buffer as { resizable?: boolean }).resizable !== true && bytes.buffer instanceof ArrayBuffer;
    return utf8Decoder.decode(isPlain ? bytes : new Uint8Array(bytes));
  } catch (error) {
    return /^(Type|URI)Error$/.test((error as Error).name)
      ? fail("InvalidUtf8", "invalid UTF-8")
      : fail("AllocationFailed", `no string can be made of ${bytes.length} bytes`);
  }
}

/** `decodeURIComponent` is as strict about UTF-8 as Rust is. It gets some whole characters at a time. */
function textWithoutDecoder(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length;) {
    let escaped = "";
    for (const end = at + 4096; at < bytes.length && (at < end || (at < end + 3 && bytes[at]! >> 6 === 2)); at++) {
      escaped += (bytes[at]! < 16 ? "%0" : "%") + bytes[at]!.toString(16);
    }
    text += decodeURIComponent(escaped);
  }
  return text;
}

/** Writes text that has no lone surrogate, where there is room for it. A writer's buffer is never shared. */
export function writeUtf8(w: Writer, text: string): void {
  if (typeof TextEncoder !== "undefined") {
    w.at += (utf8Encoder ??= new TextEncoder()).encodeInto(text, w.bytes.subarray(w.at)).written;
    return;
  }
  const escaped = encodeURIComponent(text);
  for (let at = 0; at < escaped.length; at++) {
    w.bytes[w.at++] = escaped[at] === "%" ? parseInt(escaped[++at]! + escaped[++at]!, 16) : escaped.charCodeAt(at);
  }
}

export function utf8Length(text: string): number {
  let { length } = text;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= 0x80) length += code < 0x800 || code >> 11 === 0x1b ? 1 : 2;
  }
  return length;
}
