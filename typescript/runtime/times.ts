import {
  type Calendar,
  clockOf,
  clockText,
  dateOf,
  dateText,
  daysOf,
  existingDay,
  existingSecond,
  inCalendar,
  instantText,
  localText,
  type Moment,
  momentAt,
  parseClock,
  parseDate,
  parseInstant,
  parseLocal,
  parseUtc,
  secondsOf,
  shiftedBy,
} from "./calendar.js";
import { refuse } from "./error.js";
import { checkedAs } from "./library.js";
import {
  readI16,
  readI32,
  readI64,
  readI8,
  readU16,
  readU32,
  readU64,
  readU8,
  writeI16,
  writeI32,
  writeI64,
  writeI8,
  writeU16,
  writeU32,
  writeU64,
} from "./numbers.js";
import type { Reader } from "./reader.js";
import type { Writer } from "./writer.js";

const SYSTEM_CALENDAR: Calendar = { years: [1970, Infinity], hasLeapSeconds: false };

const CHRONO_CALENDAR: Calendar = { years: [-262143, 262142], hasLeapSeconds: true };

/** That of the crates time and jiff. */
const SHORT_CALENDAR: Calendar = { years: [-9999, 9999], hasLeapSeconds: false };

function systemSeconds(seconds: bigint): bigint {
  return seconds >= 2 ** 63 ? refuse(seconds, "seconds that fit an i64") : seconds;
}

export function readSystemTime(r: Reader): string {
  return instantText(inCalendar(momentAt(systemSeconds(readU64(r)), readU32(r)), SYSTEM_CALENDAR));
}

export function writeSystemTime(w: Writer, text: string): void {
  const moment = inCalendar(parseUtc(text), SYSTEM_CALENDAR);
  writeU64(w, systemSeconds(secondsOf(moment)));
  writeU32(w, moment.nanos);
}

function readChronoMoment(r: Reader): Moment {
  return inCalendar(momentAt(readI64(r), readU32(r)), CHRONO_CALENDAR);
}

function writeChronoMoment(w: Writer, moment: Moment): void {
  writeI64(w, secondsOf(inCalendar(moment, CHRONO_CALENDAR)));
  writeU32(w, moment.nanos);
}

export function readChronoUtc(r: Reader): string {
  return instantText(readChronoMoment(r));
}

export function writeChronoUtc(w: Writer, text: string): void {
  writeChronoMoment(w, parseUtc(text));
}

/** Text has no place for a leap second in the middle of a local minute. */
function chronoOffset(east: number, { nanos }: Moment): number {
  return Math.abs(east) < 86400 && (nanos < 1e9 || east % 60 === 0) ? east : refuse(east, "an offset from UTC");
}

export function readChronoOffset(r: Reader): string {
  const utc = readChronoMoment(r);
  const east = chronoOffset(readI32(r), utc);
  return instantText(inCalendar(shiftedBy(utc, east), CHRONO_CALENDAR), east);
}

export function writeChronoOffset(w: Writer, text: string): void {
  const [local, east] = parseInstant(text);
  writeChronoMoment(w, shiftedBy(inCalendar(local, CHRONO_CALENDAR), -east));
  writeI32(w, chronoOffset(east, local));
}

export function readChronoLocal(r: Reader): string {
  return localText(readChronoMoment(r));
}

export function writeChronoLocal(w: Writer, text: string): void {
  writeChronoMoment(w, parseLocal(text));
}

export function readChronoDate(r: Reader): string {
  return dateText(inCalendar({ days: readI32(r), second: 0, nanos: 0 }, CHRONO_CALENDAR));
}

export function writeChronoDate(w: Writer, text: string): void {
  writeI32(w, inCalendar(parseDate(text), CHRONO_CALENDAR).days);
}

export function readChronoClock(r: Reader): string {
  return clockText(inCalendar({ days: 0, second: readU32(r), nanos: readU32(r) }, CHRONO_CALENDAR));
}

export function writeChronoClock(w: Writer, text: string): void {
  const { second, nanos } = inCalendar(parseClock(text), CHRONO_CALENDAR);
  writeU32(w, second);
  writeU32(w, nanos);
}

/** Reads an hour, a minute and a second. */
function readSecond(r: Reader): number {
  return existingSecond(readU8(r), readU8(r), readU8(r));
}

function writeSecond(w: Writer, second: number): void {
  for (const part of clockOf(second)) writeI8(w, part);
}

export function readTimeDate(r: Reader): string {
  const year = readI32(r);
  const moment = { days: daysOf(year, 1, readU16(r)), second: 0, nanos: 0 };
  if (dateOf(moment.days)[0] !== year) refuse(dateText(moment), `a day in ${year}`);
  return dateText(inCalendar(moment, SHORT_CALENDAR));
}

function writeTimeDay(w: Writer, moment: Moment): void {
  const [year] = dateOf(inCalendar(moment, SHORT_CALENDAR).days);
  writeI32(w, year);
  writeU16(w, moment.days - daysOf(year, 1, 0));
}

export function writeTimeDate(w: Writer, text: string): void {
  writeTimeDay(w, parseDate(text));
}

export function readTimeClock(r: Reader): string {
  return clockText(inCalendar({ days: 0, second: readSecond(r), nanos: readU32(r) }, SHORT_CALENDAR));
}

export function writeTimeClock(w: Writer, text: string): void {
  const { second, nanos } = inCalendar(parseClock(text), SHORT_CALENDAR);
  writeSecond(w, second);
  writeU32(w, nanos);
}

function writeTimeMoment(w: Writer, moment: Moment): void {
  writeTimeDay(w, moment);
  writeSecond(w, moment.second);
  writeU32(w, moment.nanos);
}

export function readTimeLocal(r: Reader): string {
  return `${readTimeDate(r)}T${readTimeClock(r)}`;
}

export function writeTimeLocal(w: Writer, text: string): void {
  writeTimeMoment(w, parseLocal(text));
}

export function readTimeUtc(r: Reader): string {
  return `${readTimeLocal(r)}Z`;
}

export function writeTimeUtc(w: Writer, text: string): void {
  writeTimeMoment(w, parseUtc(text));
}

export function readTimeOffset(r: Reader): string {
  const local = parseLocal(readTimeLocal(r));
  const [hours, minutes, seconds] = checkedAs([readI8(r), readI8(r), readI8(r)], isUtcOffset, "offset from UTC");
  return instantText(local, 3600 * hours + 60 * minutes + seconds);
}

export function writeTimeOffset(w: Writer, text: string): void {
  const [local, east] = parseInstant(text);
  checkedAs(clockOf(east), isUtcOffset, "offset from UTC");
  writeTimeMoment(w, local);
  writeSecond(w, east);
}

export function readJiffDate(r: Reader): string {
  const days = existingDay(readI16(r), readI8(r), readI8(r));
  return dateText(inCalendar({ days, second: 0, nanos: 0 }, SHORT_CALENDAR));
}

export function writeJiffDate(w: Writer, text: string): void {
  const [year, month, day] = dateOf(inCalendar(parseDate(text), SHORT_CALENDAR).days);
  writeI16(w, year);
  writeI8(w, month);
  writeI8(w, day);
}

export function readJiffClock(r: Reader): string {
  return clockText(inCalendar({ days: 0, second: readSecond(r), nanos: readI32(r) }, SHORT_CALENDAR));
}

export function writeJiffClock(w: Writer, text: string): void {
  const { second, nanos } = inCalendar(parseClock(text), SHORT_CALENDAR);
  writeSecond(w, second);
  writeI32(w, nanos);
}

export function readJiffLocal(r: Reader): string {
  return `${readJiffDate(r)}T${readJiffClock(r)}`;
}

export function writeJiffLocal(w: Writer, text: string): void {
  const moment = parseLocal(text);
  writeJiffDate(w, dateText(moment));
  writeJiffClock(w, clockText(moment));
}

/** Its range is that in which every offset gives a year of four digits. */
function isTimestamp(parts: [bigint, number]): boolean {
  const seconds = Number(parts[0]) - (parts[1] < 0 ? 1 : 0);
  return isSignedDuration(parts) && seconds >= -377705023201 && seconds < 253402207201;
}

export function readJiffUtc(r: Reader): string {
  const [seconds, nanos] = checkedAs([readI64(r), readI32(r)], isTimestamp, "Timestamp");
  return instantText(nanos < 0 ? momentAt(seconds - BigInt(1), nanos + 1e9) : momentAt(seconds, nanos));
}

export function writeJiffUtc(w: Writer, text: string): void {
  const moment = inCalendar(parseUtc(text), SHORT_CALENDAR);
  const borrowed = moment.days < 0 && moment.nanos > 0 ? 1 : 0;
  const parts: [bigint, number] = [secondsOf(moment) + BigInt(borrowed), moment.nanos - 1e9 * borrowed];
  writeI64(w, checkedAs(parts, isTimestamp, "Timestamp")[0]);
  writeI32(w, parts[1]);
}

export function isWeekday(day: number): boolean {
  return day >= 1 && day <= 7;
}

export function isMonth(month: number): boolean {
  return month >= 1 && month <= 12;
}

export function isUtcOffset(parts: [number, number, number]): boolean {
  const hasOneSign = Math.min(...parts) >= 0 || Math.max(...parts) <= 0;
  return hasOneSign && Math.abs(parts[0]) < 26 && Math.abs(parts[1]) < 60 && Math.abs(parts[2]) < 60;
}

export function isSignedDuration([seconds, nanos]: [bigint, number]): boolean {
  return Math.abs(nanos) < 1e9 && Number(seconds) * nanos >= 0;
}

/** Its range is that of an i64 of milliseconds. */
export function isTimeDelta([seconds, nanos]: [bigint, number]): boolean {
  const total = seconds * BigInt(1e9) + BigInt(nanos);
  return nanos >= 0 && nanos < 1e9 && (total < 0 ? -total : total) <= BigInt("9223372036854775807000000");
}
