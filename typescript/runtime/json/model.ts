import type { JsonForm } from "./convert.js";

/** A struct or an enum, as its JSON needs to know it. */
export interface JsonType {
  readonly name: string;
  readonly version?: number;
  readonly hasUpgrade?: true;
  readonly previous?: () => JsonType;
  readonly isRecursive?: true;
  readonly isEnum?: true;
  /** The variants, or the struct's only one. */
  readonly bodies: JsonBody[];
}

/** A struct or a variant. */
export interface JsonBody {
  readonly variant?: {
    readonly name: string;
    readonly index: number;
    readonly since?: number;
    readonly isOther?: true;
  };
  /** A bare one is shown as its only field. */
  readonly layout: "object" | "tuple" | "bare";
  readonly fields: JsonField[];
  /** The name of the field that keeps what a newer version has added. */
  readonly unknown?: string;
}

export interface JsonField {
  readonly name: string;
  /** One for each type that it has had, oldest first. Each but the first is followed by a digest of the one before. */
  readonly slots: [JsonSlot, ...JsonSlot[]];
  /** How many zero bytes stand for it, if it may be left out. */
  readonly zeros?: number;
}

export interface JsonSlot {
  /** Its order in the bytes. */
  readonly place: number;
  readonly form: JsonForm;
  readonly since?: number;
  readonly retired?: number;
  readonly deprecated?: number;
}

let jsonTypes: Map<() => JsonType, JsonType> | undefined;

/** Each type is described at its first use, since it may hold itself. */
export function describedBy(describe: () => JsonType): JsonType {
  jsonTypes ??= new Map();
  if (!jsonTypes.has(describe)) jsonTypes.set(describe, describe());
  return jsonTypes.get(describe)!;
}

export function previousOf({ previous }: JsonType): JsonType | undefined {
  return previous && describedBy(previous);
}

/** Whether a message of `version` has bytes for a slot, or has a variant. A type with no version is at 1. */
export function isInVersion(
  { since = 0, deprecated = Infinity }: { since?: number; deprecated?: number },
  version = 1,
): boolean {
  return since <= version && version < deprecated;
}

export function fieldsInVersion({ fields }: JsonBody, version: number | undefined): JsonField[] {
  return fields.filter(({ slots }) => isInVersion(slots[0], version));
}

/** A slot, with its field and its place in that. */
export interface FieldSlot {
  readonly field: JsonField;
  readonly slot: JsonSlot;
  readonly stage: number;
}

let slotOrders: Map<JsonBody, FieldSlot[]> | undefined;

/** Returns the slots in the order of their bytes. */
export function slotsOfBody(body: JsonBody): FieldSlot[] {
  let all = (slotOrders ??= new Map<JsonBody, FieldSlot[]>()).get(body);
  if (all === undefined) {
    slotOrders.set(body, (all = []));
    for (const field of body.fields) all.push(...field.slots.map((slot, stage) => ({ field, slot, stage })));
    all.sort((a, b) => a.slot.place - b.slot.place);
  }
  return all;
}
