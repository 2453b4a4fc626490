import { MillraceError } from '@millrace/core';
import { requireText } from '@millrace/core/provider';

/** Reads `tBTCUSD`, `BTCUSD`, `btc/usd` or `BTC-USD` as Bitfinex's `tBTCUSD`. */
export function tradingSymbol(symbol: string): string {
  const text = requireText('symbol', symbol);
  if (/^f[A-Z]|^[fF][a-zA-Z]{3,4}$/.test(text)) {
    throw new MillraceError('UNSUPPORTED', 'Funding markets, such as fUSD, are not supported', {
      hint: 'Name a trading pair, like tBTCUSD.',
    });
  }
  // Without a colon a pair has six characters, which tells the prefix from the T of TRXUSD.
  const pair = text.replace(/^t(?=[A-Z])|^[tT](?=[a-zA-Z\d]{6}$)/, '').toUpperCase();
  const [, base, quote = ''] = /^([A-Z\d]+)(?:[:/_-]([A-Z\d]+))?$/.exec(pair) ?? [];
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
