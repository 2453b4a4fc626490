/** Converts between text and q's counts of days, months and fractions of a second. */

/** q counts from 2000-01-01, and stores no time zone. Instants are taken to be in UTC. */
export const EPOCH_MS = 946_684_800_000;
export const EPOCH_NS = 946_684_800_000_000_000n;
export const DAY_MS = 86_400_000;
export const DAY_NS = 86_400_000_000_000n;

/** The calendar repeats every 400 years, which lets `Date` serve far outside its own range. */
const ERA_DAYS = 146_097;

/** `2024-10-31` or `2024.10.31`. A year outside 0 to 9999 has a sign. */
const DATE = /^([+-]\d{4,7}|\d{4})[-.](\d\d)[-.](\d\d)$/;
/** `2024-10` or `2024.10m` */
const MONTH = /^([+-]\d{4,9}|\d{4})[-.](\d\d)m?$/;
/**
 * A sign, days, hours, minutes, seconds and their fraction, of which only hours and minutes are
 * required.
 */
const CLOCK = /^(-?)(?:(\d{1,6})D)?(\d{1,9}):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9})0*)?)?$/;
/** A date, then perhaps a clock, then perhaps a zone's hours and minutes. */
const INSTANT = /^([^DT ]+)(?:[DT ](\d\d:[\d:.]+)(?:Z|([+-]\d\d):?(\d\d))?)?$/;

const pad = (value: number, width = 2): string => String(value).padStart(width, '0');

function formatYear(year: number): string {
  if (year >= 0 && year <= 9999) return pad(year, 4);
  const sign = year < 0 ? '-' : '+';
  return sign + pad(Math.abs(year), 6);
}

export function formatMonth(months: number): string {
  const years = Math.floor(months / 12);
  return `${formatYear(2000 + years)}-${pad(months - years * 12 + 1)}`;
}

export function formatDate(days: number): string {
  const eras = Math.floor(days / ERA_DAYS);
  const date = new Date(EPOCH_MS + (days - eras * ERA_DAYS) * DAY_MS);
  const year = formatYear(date.getUTCFullYear() + eras * 400);
  return `${year}-${pad(date.getUTCMonth() + 1)}-${pad(date.getUTCDate())}`;
}

/** Spells a count of minutes, seconds or milliseconds, which may be negative or pass a day. */
export function formatClock(count: number, unitMs: number): string {
  const ms = Math.abs(count) * unitMs;
  let text = `${pad(Math.floor(ms / 3_600_000))}:${pad(Math.floor(ms / 60_000) % 60)}`;
  if (unitMs < 60_000) text += `:${pad(Math.floor(ms / 1000) % 60)}`;
  if (unitMs < 1000) text += `.${pad(ms % 1000, 3)}`;
  return count < 0 ? `-${text}` : text;
}

export function formatDatetime(days: number): string {
  const wholeDays = Math.floor(days);
  const ms = Math.round((days - wholeDays) * DAY_MS);
  // Rounding can reach midnight, which belongs to the next day.
  const date = formatDate(wholeDays + Math.floor(ms / DAY_MS));
  return `${date}T${formatClock(ms % DAY_MS, 1)}Z`;
}

/** Months since 2000-01. */
export function parseMonth(text: string): number | undefined {
  const [, year, month] = (MONTH.exec(text) ?? []).map(Number);
  if (year === undefined || !month || month > 12) return undefined;
  return (year - 2000) * 12 + month - 1;
}

/** Days since 2000-01-01. */
export function parseDate(text: string): number | undefined {
  const [, year, month, day] = (DATE.exec(text) ?? []).map(Number);
  if (year === undefined || !month) return undefined;
  const eras = Math.floor((year - 2000) / 400);
  const date = new Date(Date.UTC(year - eras * 400, month - 1, day));
  // `Date` rolls a day that does not exist, such as 30 February, into another month.
  if (date.getUTCMonth() !== month - 1) return undefined;
  return (date.getTime() - EPOCH_MS) / DAY_MS + eras * ERA_DAYS;
}

/** Nanoseconds, from any of `12:01`, `12:01:02.003` and `-1D12:01:02.003004005`. */
export function parseClock(text: string): bigint | undefined {
  const match = CLOCK.exec(text);
  if (!match) return undefined;
  const [, sign, days = 0, hours, minutes, seconds = 0, fraction = ''] = match;
  const totalHours = Number(days) * 24 + Number(hours);
  const totalSeconds = totalHours * 3600 + Number(minutes) * 60 + Number(seconds);
  const ns = BigInt(totalSeconds) * 1_000_000_000n + BigInt(fraction.padEnd(9, '0'));
  return sign ? -ns : ns;
}

/** Nanoseconds since 2000, from ISO 8601 or from q's spelling with dots and a `D`. */
export function parseInstant(text: string): bigint | undefined {
  const [, date = '', clock = '00:00', zoneHours, zoneMinutes = ''] = INSTANT.exec(text) ?? [];
  const days = parseDate(date);
  const ns = parseClock(clock);
  const zone = zoneHours ? parseClock(`${zoneHours.replace('+', '')}:${zoneMinutes}`) : 0n;
  if (days === undefined || ns === undefined || ns >= DAY_NS || zone === undefined) {
    return undefined;
  }
  return BigInt(days) * DAY_NS + ns - zone;
}
