/** What went wrong. `Thrown` is for what other code has thrown, which is then the `cause`. A later release may add kinds. */
export type PackIoErrorKind =
  | "UnexpectedEof"
  | "TrailingBytes"
  | "SpareBytes"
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
  | "CollisionLimitExceeded"
  | "AllocationFailed"
  | "InvalidJson"
  | "FrameTooLarge"
  | "ChecksumMismatch"
  | "DamagedLength"
  | "InvalidLimit"
  | "Thrown";

/** Bytes that do not decode, or a value that does not encode. */
export class PackIoError extends Error {
  override readonly name = "PackIoError";
  readonly kind: PackIoErrorKind;
  /** The message, without the place. */
  readonly reason: string;
  /** The field, such as `Order.lines[2].price`. */
  readonly path: string = "";
  /** How many bytes had been read or written, or in JSON how many characters. */
  readonly offset: number = 0;

  /** Only this module makes one. The arguments may change. */
  constructor(kind: PackIoErrorKind, reason: string, place = "") {
    super(place + reason);
    this.kind = kind;
    this.reason = reason;
  }
}

/** The error that is on its way out of this module's functions. Any other has come from the user's code. */
let ownError: PackIoError | undefined;

export function fail(kind: PackIoErrorKind, reason: string): never {
  throw (ownError = new PackIoError(kind, reason));
}

/** Fails because `value` is not what its field takes. */
export function refuse(value: unknown, expected: string): never {
  let found: string = typeof value;
  if (typeof value === "string") found = JSON.stringify(value.slice(0, 60));
  else if (typeof value === "bigint") found = `${value}n`;
  else if (typeof value === "number" || value === null) found = String(value);
  else if (typeof value === "object") found = Object.prototype.toString.call(value).slice(8, -1);
  return fail("InvalidValue", `expected ${expected}, not ${found}`);
}

/** Returns what was thrown, with a field or an index in front of its path. */
export function within(thrown: unknown, step: string | number): PackIoError {
  if (ownError === undefined || thrown !== ownError)
    ownError = Object.assign(new PackIoError("Thrown", String(thrown)), { cause: thrown });
  return Object.assign(ownError, { path: (typeof step === "number" ? `[${step}]` : step) + ownError.path });
}

/** Returns the error that a caller gets. It is a new one, so that its stack trace has the whole message. */
export function located(thrown: unknown, root: string, offset: number, place = `, byte ${offset}`): PackIoError {
  const { kind, reason, path, cause }: PackIoError & { cause?: unknown } = within(thrown, root);
  ownError = undefined;
  const shown = path.length > 300 ? `${path.slice(0, 150)}…${path.slice(-150)}` : path;
  const error = new PackIoError(kind, reason, `${shown}${place}: `);
  return Object.assign(error, { path, offset }, cause === undefined ? {} : { cause });
}
