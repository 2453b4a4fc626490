// The parameters that several endpoints share, and how each is spelled for Allium.
import { requireText } from '@millrace/core/provider';
import { isObject } from '@millrace/core/codecs';
import { refuseRequest } from '../requests/call.js';

export interface TokenRef {
  readonly chain: string;
  readonly token_address: string;
}

export interface WalletRef {
  readonly chain: string;
  readonly address: string;
}

/** A `Date`, or ISO 8601 text, which is read as UTC if it names no zone. */
export type Instant = Date | string;

export type Granularity = '15s' | '1m' | '5m' | '1h' | '1d';

export interface Addresses<Ref> {
  readonly addresses: readonly Ref[];
}

export interface TimeRange<Ref> extends Addresses<Ref> {
  readonly start_timestamp: Instant;
  readonly end_timestamp: Instant;
}

export interface Paging {
  /** Where to begin. Default: the first page. */
  readonly cursor?: string;
  /** Rows in each page, not in all: use `take` for that. Default: Allium's. */
  readonly limit?: number;
}

const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:?\d\d)?)?$/i;

function parseIso(text: string): Date | undefined {
  const match = ISO.exec(text.trim());
  if (!match) return undefined;
  const [, day = '', time = '00:00', zone = 'Z'] = match;
  // `Date` would roll 30 February over into March.
  const dayExists = new Date(day).getUTCDate() === Number(day.slice(-2));
  return dayExists ? new Date(`${day}T${time}${zone.toUpperCase()}`) : undefined;
}

function toDate(name: string, value: unknown): Date {
  const date = typeof value === 'string' ? parseIso(value) : value;
  if (date instanceof Date && !Number.isNaN(date.getTime())) return date;
  return refuseRequest(`${name} must be a Date or ISO 8601 text`);
}

function normalizeParameter(name: string, value: unknown): unknown {
  // Allium answers another spelling of a chain with an empty list rather than an error.
  if (name === 'chain' || name === 'blockchain') return requireText(name, value).toLowerCase();
  if (/^(address|token_address|user)$/.test(name)) return requireText(name, value);
  if (name.endsWith('timestamp')) return toDate(name, value).toISOString().replace('.000Z', 'Z');
  // Hyperliquid's calls take their times in epoch milliseconds.
  if (/^(start|end)Time$/.test(name) && typeof value !== 'number') {
    return toDate(name, value).getTime();
  }
  if (name !== 'addresses' && name !== 'assets') return value;
  if (!Array.isArray(value) || !value.every(isObject)) {
    refuseRequest(`${name} must be a list of objects`);
  }
  return value.map(normalizeParameters);
}

/** Parameters as Allium wants them, without those that are `undefined` or `null`. */
export function normalizeParameters(parameters: object): Record<string, unknown> {
  const given = Object.entries(parameters).filter(([, value]) => value != null);
  return Object.fromEntries(given.map(([name, value]) => [name, normalizeParameter(name, value)]));
}
