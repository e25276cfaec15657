/** What went wrong. `Thrown` is for what other code has thrown, which is then the `cause`. */
export type ErrorKind =
  | "UnexpectedEof"
  | "TrailingBytes"
  | "VarintOverflow"
  | "IntegerOutOfRange"
  | "InvalidBool"
  | "InvalidTag"
  | "InvalidUtf8"
  | "InvalidLength"
  | "InvalidVersion"
  | "InvalidValue"
  | "InvalidBatch"
  | "UnknownVariant"
  | "MemoryLimitExceeded"
  | "DepthLimitExceeded"
  | "EmptyItemLimitExceeded"
  | "FrameTooLarge"
  | "ChecksumMismatch"
  | "InvalidLimit"
  | "Thrown";

/** Bytes that do not decode, or a value that does not encode. */
export class PackIoError extends Error {
  override readonly name = "PackIoError";
  readonly kind: ErrorKind;
  /** The message, without the place. */
  readonly reason: string;
  /** The field, such as `Order.lines[2].price`. */
  path = "";
  /** How many bytes had been read or written. */
  offset = 0;

  constructor(kind: ErrorKind, reason: string, place = "", options?: ErrorOptions) {
    super(place + reason, options);
    this.kind = kind;
    this.reason = reason;
  }
}

export function fail(kind: ErrorKind, reason: string): never {
  throw new PackIoError(kind, reason);
}

/** Fails because `value` is not what its field takes. */
export function refuse(value: unknown, expected: string): never {
  const isPlain = value === null || typeof value === "number" || typeof value === "bigint";
  const found = typeof value === "string" ? JSON.stringify(value.slice(0, 60)) : isPlain ? value : typeof value;
  return fail("InvalidValue", `expected ${expected}, not ${found}${typeof value === "bigint" ? "n" : ""}`);
}

/** Returns what was thrown, with a field or an index in front of its path. */
export function within(thrown: unknown, step: string | number): PackIoError {
  const error =
    thrown instanceof PackIoError ? thrown : new PackIoError("Thrown", String(thrown), "", { cause: thrown });
  error.path = (typeof step === "number" ? `[${step}]` : step) + error.path;
  return error;
}

/** Returns the error that a caller gets. It is a new one, so that its stack trace has the whole message. */
export function located(thrown: unknown, root: string, offset: number): PackIoError {
  const { kind, reason, path, cause } = within(thrown, root);
  const shown = path.length > 300 ? `${path.slice(0, 150)}…${path.slice(-150)}` : path;
  const error = new PackIoError(kind, reason, `${shown}, byte ${offset}: `, cause === undefined ? {} : { cause });
  return Object.assign(error, { path, offset });
}
