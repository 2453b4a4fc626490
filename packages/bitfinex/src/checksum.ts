// Bitfinex's book checksum, which hashes numbers exactly as the wire spelled them.
import type { Level, OrderBook } from '@millrace/market';
import crc32 from 'crc-32';

const HASHED_LEVELS = 25;

/** Holds only the few levels whose spelling we changed, as when `7e-7` became `0.0000007`. */
const wireSpellings = /* @__PURE__ */ new WeakMap<Level, string>();

/** Keeps what `level` adds to a checksum: its price or order id, and its signed amount. */
export function keepWireSpelling(level: Level, wireRow: readonly [string, string, string]): void {
  const [priceOrId, , amount] = wireRow;
  wireSpellings.set(level, `${priceOrId}:${amount}`);
}

/** The signed CRC-32 of the best bids and asks, rank by rank. Either side may run out first. */
export function checksumOf(
  book: Pick<OrderBook<Level & { readonly id?: string }>, 'best'>,
): number {
  const bids = book.best('bids', HASHED_LEVELS);
  const asks = book.best('asks', HASHED_LEVELS);
  const parts: string[] = [];
  for (let rank = 0; rank < HASHED_LEVELS; rank++) {
    const bid = bids[rank];
    const ask = asks[rank];
    if (bid) parts.push(wireSpellings.get(bid) ?? `${bid.id ?? bid.price}:${bid.size}`);
    if (ask) parts.push(wireSpellings.get(ask) ?? `${ask.id ?? ask.price}:-${ask.size}`);
  }
  return crc32.bstr(parts.join(':'));
}
