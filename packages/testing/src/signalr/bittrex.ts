import { deflateRawSync } from 'node:zlib';
import {
  createMarketModel,
  type MarketControls,
  type MarketSimulatorOptions,
  type ModelTrade,
  type SimulatedLevel,
} from '../exchanges/market-model.js';
import type { HubMethod } from './caller.js';
import {
  type SignalRSimulator,
  type SignalRSimulatorOptions,
  startSignalRSimulator,
} from './simulator.js';

export interface BittrexSimulatorOptions
  extends MarketSimulatorOptions, Pick<SignalRSimulatorOptions, 'keepAliveMs'> {}

/** Serves hub `c2` at `url`, for USDT-BTC and USDT-ETH by default. Each trade sends a summary. */
export interface BittrexSimulator extends SignalRSimulator, MarketControls {}

const SUMMARIES = 'summaries';
const SNAPSHOT_FILLS = 100;
const SNAPSHOT_LEVELS = 500;

/** Marks a decimal that goes on the wire as a bare number, with its spelling kept. */
const bare = (decimal: string): string => `#${decimal}`;
const pack = (value: object): string =>
  deflateRawSync(JSON.stringify(value).replace(/"#([^"]*)"/g, '$1')).toString('base64');

const levelOf = ({ price, size }: SimulatedLevel): object => ({ Q: bare(size), R: bare(price) });
const fillOf = ({ side, size, time }: ModelTrade): object => ({
  OT: side.toUpperCase(),
  Q: bare(size),
  T: time,
});

export async function startBittrexSimulator(
  options: BittrexSimulatorOptions = {},
): Promise<BittrexSimulator> {
  const { symbols = ['USDT-BTC', 'USDT-ETH'], keepAliveMs, port } = options;
  const nonces = new Map<string, number>();
  const knownLevels = new Set<string>();
  const nonceOf = (group: string): number => nonces.get(group) ?? 1000;

  function send(method: string, group: string, payload: object): void {
    const N = nonceOf(group) + 1;
    nonces.set(group, N);
    if (!model.isLosing()) server.push(method, [pack({ N, ...payload })], group);
  }
  const sendDelta = (M: string, parts: object): void =>
    send('uE', M, { M, Z: [], S: [], f: [], ...parts });

  function summaryOf(M: string): object {
    const { bids, asks } = model.controls.book(M);
    const latest = model.trades(M).at(-1);
    const l = latest ? bare(latest.price) : null;
    const [B, A] = [bids[0], asks[0]].map((best) => (best ? bare(best.price) : l));
    const V = bare(latest?.size ?? '0');
    return {
      M,
      H: l,
      L: l,
      V,
      l,
      m: V,
      T: Date.now(),
      B,
      A,
      G: bids.length,
      g: asks.length,
      PD: l,
      x: 0,
    };
  }

  function stateOf(M: string): string {
    const { bids, asks } = model.controls.book(M);
    const [Z, S] = [bids, asks].map((levels) => levels.slice(0, SNAPSHOT_LEVELS).map(levelOf));
    const fills = model.trades(M).slice(-SNAPSHOT_FILLS).reverse();
    const f = fills.map((fill) => ({
      I: fill.id,
      P: bare(fill.price),
      F: 'FILL',
      ...fillOf(fill),
    }));
    return pack({ M, N: nonceOf(M), Z, S, f });
  }

  const exists = (symbol: unknown): symbol is string => symbols.includes(symbol as string);
  const methods: Record<string, HubMethod> = {
    SubscribeToExchangeDeltas: ([symbol], { join }) => exists(symbol) && (join(symbol), true),
    SubscribeToSummaryDeltas: (_, { join }) => (join(SUMMARIES), true),
    QueryExchangeState: ([symbol]) => (exists(symbol) ? stateOf(symbol) : null),
    QuerySummaryState: () => pack({ N: nonceOf(SUMMARIES), s: symbols.map(summaryOf) }),
  };
  const server = await startSignalRSimulator({ hub: 'C2', methods, keepAliveMs, port });

  const model = createMarketModel(symbols, options, {
    onTrade(symbol, trade) {
      sendDelta(symbol, { f: [{ FI: trade.id, R: bare(trade.price), ...fillOf(trade) }] });
      send('uS', SUMMARIES, { D: [summaryOf(symbol)] });
    },
    onLevel(symbol, side, level) {
      const key = [symbol, side, Number(level.price)].join();
      const wasKnown = knownLevels.delete(key);
      if (Number(level.size)) knownLevels.add(key);
      const TY = !knownLevels.has(key) ? 1 : wasKnown ? 2 : 0;
      sendDelta(symbol, { [side === 'bids' ? 'Z' : 'S']: [{ TY, ...levelOf(level) }] });
    },
  });

  return {
    ...server,
    ...model.controls,
    close() {
      model.stop();
      return server.close();
    },
  };
}
