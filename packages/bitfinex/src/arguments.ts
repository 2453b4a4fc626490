// Checks the user's symbols and choices, and spells them as Bitfinex does.
import { MillraceError } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { requireText } from '@millrace/core/provider';

/** Bitfinex has three-letter codes of its own for some currencies that it listed early. */
const BITFINEX_CODES = /* @__PURE__ */ new Map([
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

const FUNDING_SYMBOL = /^f[A-Z]|^[fF][a-zA-Z]{3,4}$/;
/** Bitfinex's own form for longer names, as in `tETH2X:ETH`. */
const LONG_SYMBOL = /^t(?=.*[A-Z\d]{4})[A-Z\d]+:[A-Z\d]+$/;
const PAIR = /^([A-Z\d]+)(?:[:/_-]([A-Z\d]+))?$/;
/** Other venues write these pairs without a separator, as in `BTCUSDT`. */
const STABLECOIN_PAIR = /^([A-Z\d]{3,})(USD[TC])$/;

/** Whether a leading `t` is Bitfinex's prefix, and not the first letter of a name such as TRX. */
function hasTradingPrefix(text: string): boolean {
  if (/^t[A-Z]/.test(text)) return true;
  // A pair without a separator has six characters. Of seven, the first is therefore the prefix,
  // unless they end in a stablecoin's four letters, as `trxusdt` does.
  return /^t(?!..usd[tc])[a-z\d]{6}$/i.test(text);
}

/** Reads `tBTCUSD`, `BTCUSD`, `btc/usd` or `BTC-USD` as Bitfinex's `tBTCUSD`, and `USDT` as its `UST`. */
export function tradingSymbol(symbol: string): string {
  const text = requireText('symbol', symbol);
  if (FUNDING_SYMBOL.test(text)) {
    throw new MillraceError('UNSUPPORTED', 'Funding markets, such as fUSD, are not supported', {
      hint: 'Name a trading pair, like tBTCUSD.',
    });
  }
  // The long form is not translated, so that any pair that Bitfinex lists can be named.
  if (LONG_SYMBOL.test(text)) return text;

  const pair = (hasTradingPrefix(text) ? text.slice(1) : text).toUpperCase();
  const match = STABLECOIN_PAIR.exec(pair) ?? PAIR.exec(pair);
  if (!match) throw invalidArgument('symbol must be one pair, like tBTCUSD');

  // In a pair without a separator, such as `BTCUSD`, `base` is all of it and `quote` is empty.
  const [base = '', quote = ''] = match.slice(1).map((name) => BITFINEX_CODES.get(name) ?? name);
  const needsColon = quote !== '' && (base.length > 3 || quote.length > 3);
  return needsColon ? `t${base}:${quote}` : `t${base}${quote}`;
}

/** Finds `value` among `choices`. Letter case matters only where it tells two apart, as with `1m` and `1M`. */
export function requireChoice(name: string, value: unknown, choices: readonly string[]): string {
  const text = String(value).trim();
  if (choices.includes(text)) return text;
  const inOtherCase = choices.find((choice) => choice.toLowerCase() === text.toLowerCase());
  if (inOtherCase) return inOtherCase;
  throw invalidArgument(`${name} must be one of ${choices.join(', ')}`);
}
