import { MillraceError } from '@millrace/core';
import { requireText } from '@millrace/core/provider';

/** Bitfinex has three-letter codes of its own for some currencies that it listed early. */
const OWN_CODES = /* @__PURE__ */ new Map([
  ['USDT', 'UST'],
  ['USDC', 'UDC'],
  ['EURT', 'EUT'],
  ['TUSD', 'TSD'],
  ['ALGO', 'ALG'],
  ['DASH', 'DSH'],
  ['IOTA', 'IOT'],
  ['MANA', 'MNA'],
  ['QTUM', 'QTM'],
]);

const PAIR = /^([A-Z\d]+)(?:[:/_-]([A-Z\d]+))?$/;
/** Other venues write these without a separator, as in `BTCUSDT`. */
const STABLECOIN_PAIR = /^([A-Z\d]{3,})(USD[TC])$/;
/** Taken as it is, so that any pair that Bitfinex lists can be named. */
const OWN_LONG_FORM = /^t(?=.*[A-Z\d]{4})[A-Z\d]+:[A-Z\d]+$/;

/** Reads `tBTCUSD`, `BTCUSD`, `btc/usd` or `BTC-USD` as Bitfinex's `tBTCUSD`, and `USDT` as its `UST`. */
export function tradingSymbol(symbol: string): string {
  const text = requireText('symbol', symbol);
  if (/^f[A-Z]|^[fF][a-zA-Z]{3,4}$/.test(text)) {
    throw new MillraceError('UNSUPPORTED', 'Funding markets, such as fUSD, are not supported', {
      hint: 'Name a trading pair, like tBTCUSD.',
    });
  }
  if (OWN_LONG_FORM.test(text)) return text;
  // Without a colon a pair has six characters, which tells the prefix from the T of TRXUSD.
  const hasPrefix = /^t[A-Z]/.test(text) || /^t(?!..usd[tc])[a-z\d]{6}$/i.test(text);
  const pair = text.slice(hasPrefix ? 1 : 0).toUpperCase();
  const [, ...names] = STABLECOIN_PAIR.exec(pair) ?? PAIR.exec(pair) ?? [];
  const [base, quote = ''] = names.map((name) => OWN_CODES.get(name) ?? name);
  if (!base) throw new MillraceError('INVALID_ARGUMENT', 'symbol must be one pair, like tBTCUSD');
  const isLong = quote && (base.length > 3 || quote.length > 3);
  return `t${base}${isLong ? ':' : ''}${quote}`;
}

/** Letter case matters only where it tells two choices apart, as with `1m` and `1M`. */
export function requireChoice(name: string, value: unknown, choices: readonly string[]): string {
  const text = String(value).trim();
  const choice =
    choices.find((known) => known === text) ??
    choices.find((known) => known.toLowerCase() === text.toLowerCase());
  if (choice) return choice;
  throw new MillraceError('INVALID_ARGUMENT', `${name} must be one of ${choices.join(', ')}`);
}
