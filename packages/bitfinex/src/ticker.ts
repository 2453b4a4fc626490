import type { StreamOptions } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import type { Observable } from 'rxjs';
import type { ChannelPool } from './channel-pool.js';
import type { DataFrame } from './frames.js';
import { tickerCodec } from './records.js';
import type { BitfinexTicker } from './types.js';

export function tickerStream(
  pool: ChannelPool,
  symbol: string,
  options: StreamOptions,
): Observable<BitfinexTicker> {
  const ticker = tickerCodec(symbol);
  const codec = c.codec('ticker', (frame) => ticker.read((frame as DataFrame).body));
  const spec = { ...options, name: `ticker ${symbol}`, codec, replayLatest: true };
  return pool.stream({ channel: 'ticker', symbol }, spec);
}
