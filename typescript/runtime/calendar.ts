import { fail, refuse } from "./error.js";
import { partsOf } from "./library.js";

/** A time as a clock shows it. JavaScript's `Date` has neither the range nor the nanoseconds for Rust's. */
export interface Moment {
  /** Since 1970. */
  days: number;
  /** Since midnight. */
  second: number;
  /** In a leap second, these are 10⁹ or more. */
  nanos: number;
}

/** The rules of a Rust crate's times. */
export interface Calendar {
  readonly years: readonly [number, number];
  readonly hasLeapSeconds: boolean;
}

/** Counts in cycles of 400 years, and in years that start in March. A day past a month's end runs on. */
export function daysOf(year: number, month: number, day: number): number {
  const marchYear = month > 2 ? year : year - 1;
  const cycle = Math.floor(marchYear / 400);
  const years = marchYear - cycle * 400;
  const inYear = Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1;
  return cycle * 146097 + years * 365 + (years >> 2) - Math.floor(years / 100) + inYear - 719468;
}

export function dateOf(days: number): [year: number, month: number, day: number] {
  let year = 1971 + Math.floor(days / 365.2425);
  while (daysOf(year, 1, 1) > days) year--;
  let month = 12;
  while (daysOf(year, month, 1) > days) month--;
  return [year, month, days - daysOf(year, month, 1) + 1];
}

/** As `daysOf`, for a date that must exist. */
export function existingDay(year: number, month: number, day: number): number {
  const days = daysOf(year, month, day);
  const date = [year, month, day].join("-");
  return dateOf(days).join("-") === date ? days : refuse(date, "a date that exists");
}

export function existingSecond(hour: number, minute: number, second: number): number {
  const exists = Math.min(hour, minute, second) >= 0 && hour < 24 && minute < 60 && second < 60;
  return exists ? 3600 * hour + 60 * minute + second : refuse([hour, minute, second].join(":"), "a time of day");
}

export function clockOf(second: number): [hour: number, minute: number, second: number] {
  return [Math.trunc(second / 3600), Math.trunc(second / 60) % 60, second % 60];
}

export function momentAt(seconds: bigint, nanos: number): Moment {
  return shiftedBy({ days: Number(seconds / BigInt(86400)), second: 0, nanos }, Number(seconds % BigInt(86400)));
}

export function secondsOf({ days, second }: Moment): bigint {
  return BigInt(days) * BigInt(86400) + BigInt(second);
}

export function shiftedBy({ days, second, nanos }: Moment, seconds: number): Moment {
  const carried = Math.floor((second + seconds) / 86400);
  return { days: days + carried, second: second + seconds - carried * 86400, nanos };
}

/** Returns `moment`, if `calendar` has it. */
export function inCalendar(moment: Moment, { years, hasLeapSeconds }: Calendar): Moment {
  const { days, second, nanos } = moment;
  const [year] = dateOf(days);
  if (year < years[0]) refuse(year, `a year from ${years[0]} on`);
  if (year > years[1]) refuse(year, `a year up to ${years[1]}`);
  if (second >= 86400) refuse(second, "a second of the day");
  if (nanos < 0 || nanos >= 2e9) refuse(nanos, "the nanoseconds of a second");
  if (nanos >= 1e9 && !(hasLeapSeconds && second % 60 === 59))
    fail("InvalidValue", "this type has no such leap second");
  return moment;
}

function padded(number: number, width = 2): string {
  return String(Math.abs(number)).padStart(width, "0");
}

export function dateText({ days }: Moment): string {
  const [year, month, day] = dateOf(days);
  return `${year < 0 ? "-" : year > 9999 ? "+" : ""}${padded(year, 4)}-${padded(month)}-${padded(day)}`;
}

export function clockText({ second, nanos }: Moment): string {
  const [hour, minute, inMinute] = clockOf(second);
  const fraction = padded(nanos % 1e9, 9).replace(/^(\d{3})000000$|^(\d{6})000$/, "$1$2");
  return `${padded(hour)}:${padded(minute)}:${padded(inMinute + (nanos < 1e9 ? 0 : 1))}${fraction === "000" ? "" : "." + fraction}`;
}

export function localText(moment: Moment): string {
  return `${dateText(moment)}T${clockText(moment)}`;
}

/** Gives RFC 3339 for a local time that is `east` seconds ahead of UTC. */
export function instantText(local: Moment, east = 0): string {
  const [hours, minutes, seconds] = clockOf(east);
  const offset = `${east < 0 ? "-" : "+"}${padded(hours)}:${padded(minutes)}${seconds === 0 ? "" : ":" + padded(seconds)}`;
  return localText(local) + (east === 0 ? "Z" : offset);
}

export function parseDate(text: string): Moment {
  const [year, month, day] = partsOf(text, /^(\d{4}|[+-]\d{4,12})-(\d\d)-(\d\d)$/, "2024-02-29").map(Number);
  return { days: existingDay(year!, month!, day!), second: 0, nanos: 0 };
}

export function parseClock(text: string): Moment {
  const [hour, minute, second, fraction = ""] = partsOf(text, /^(\d\d):(\d\d):(\d\d)(?:\.(\d{1,9}))?$/, "12:00:00");
  const leap = second === "60" ? 1 : 0;
  const nanos = Number(fraction.padEnd(9, "0")) + 1e9 * leap;
  return { days: 0, second: existingSecond(Number(hour), Number(minute), Number(second) - leap), nanos };
}

export function parseLocal(text: string): Moment {
  const [date, clock] = partsOf(text, /^([^T]+)T([\d:.]+)$/, "2024-02-29T12:00:00");
  return { ...parseClock(clock!), days: parseDate(date!).days };
}

export function parseInstant(text: string): [local: Moment, east: number] {
  const pattern = /^([^T]+T[\d:.]+)(?:Z|([+-])(\d\d):([0-5]\d)(?::([0-5]\d))?)$/;
  const [local, sign, hours = 0, minutes = 0, seconds = 0] = partsOf(text, pattern, "2024-02-29T12:00:00Z");
  const east = 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds);
  return [parseLocal(local!), sign === "-" ? -east : east];
}

export function parseUtc(text: string): Moment {
  const [local, east] = parseInstant(text);
  return shiftedBy(local, -east);
}

/** Rust takes the same instant at two offsets for one. */
export function instantKey(text: string): string {
  return localText(parseUtc(text));
}
