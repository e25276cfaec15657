/** Returns the high 32 bits of the product of two unsigned numbers of 32 bits. `Math.imul` gives the low ones. */
export function highProduct(a: number, b: number): number {
  // The double is off by far less than 2³¹, so rounding gives the exact number.
  return (((a >>> 0) * (b >>> 0) - (Math.imul(a, b) >>> 0)) / 2 ** 32 + 0.5) >>> 0;
}

/** Returns up to four bytes as a number, the least significant first. */
function wordAt(bytes: Uint8Array, at: number, end: number): number {
  if (at + 4 <= end) return bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
  let word = 0;
  for (let place = end - 1; place >= at; place--) word = (word << 8) | bytes[place]!;
  return word;
}

/** Returns the digest of a slot. Each step multiplies 64 bits by a constant, and folds the 128 bits of the product. */
export function digestOf(bytes: Uint8Array, start: number, end: number): number {
  const [byLow, byHigh] = [0x7f4a7c15, 0x9e3779b9];
  let low = 0x85a308d3 | 0;
  let high = 0x243f6a88;
  for (let at = start; at < end; at += 8) {
    low ^= wordAt(bytes, at, end);
    high ^= wordAt(bytes, at + 4, end);
    const second = highProduct(low, byLow) + (Math.imul(low, byHigh) >>> 0) + (Math.imul(high, byLow) >>> 0);
    const third =
      highProduct(low, byHigh) + highProduct(high, byLow) + (Math.imul(high, byHigh) >>> 0) + ((second / 2 ** 32) | 0);
    low = Math.imul(low, byLow) ^ third;
    high = second ^ (highProduct(high, byHigh) + ((third / 2 ** 32) | 0));
  }
  return low >>> 0;
}

export function hexOf(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => (byte + 256).toString(16).slice(1)).join("");
}

/** Takes pairs of hex digits, and nothing else. */
export function bytesOfHex(digits: string): Uint8Array {
  return new Uint8Array(digits.length / 2).map((_, at) => parseInt(digits.slice(2 * at, 2 * at + 2), 16));
}
