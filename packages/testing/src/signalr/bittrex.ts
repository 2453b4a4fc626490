import {
  createMarketModel,
  type MarketControls,
  type MarketSimulatorOptions,
  type SimulatedLevel,
} from '../exchanges/market-model.js';
import {
  exchangeState,
  fillDelta,
  LEVEL_CHANGE,
  levelDelta,
  pack,
  summaryOf,
} from './bittrex-messages.js';
import type { HubMethod } from './connection.js';
import {
  type SignalRSimulator,
  type SignalRSimulatorOptions,
  startSignalRSimulator,
} from './simulator.js';

export interface BittrexSimulatorOptions
  extends MarketSimulatorOptions, Pick<SignalRSimulatorOptions, 'keepAliveMs'> {}

/** Serves hub `c2` at `url`, for USDT-BTC and USDT-ETH by default. Each trade sends a summary. */
export interface BittrexSimulator extends SignalRSimulator, MarketControls {}

/** The group of those who want summaries. Each market's deltas go to a group of its own name. */
const SUMMARIES = 'summaries';
const EXCHANGE_DELTA = 'uE';
const SUMMARY_DELTA = 'uS';

/** Bittrex's hub on a SignalR simulator, over made-up markets. */
export async function startBittrexSimulator(
  options: BittrexSimulatorOptions = {},
): Promise<BittrexSimulator> {
  const { symbols = ['USDT-BTC', 'USDT-ETH'], keepAliveMs, port } = options;
  /** Each group's pushes are numbered, in `N`, so that a client can notice a lost one. */
  const nonces = new Map<string, number>();
  const knownLevels = new Set<string>();
  const nonceOf = (group: string): number => nonces.get(group) ?? 1000;
  const isMarket = (symbol: unknown): symbol is string => symbols.includes(symbol as string);

  function push(method: string, group: string, message: object): void {
    const nonce = nonceOf(group) + 1;
    nonces.set(group, nonce);
    if (!model.isLosing()) server.push(method, [pack({ N: nonce, ...message })], group);
  }

  /** Notes a level's new size, and returns which kind of change that is. */
  function trackLevel(symbol: string, side: string, { price, size }: SimulatedLevel): number {
    const key = [symbol, side, Number(price)].join();
    if (!Number(size)) {
      knownLevels.delete(key);
      return LEVEL_CHANGE.remove;
    }
    if (knownLevels.has(key)) return LEVEL_CHANGE.update;
    knownLevels.add(key);
    return LEVEL_CHANGE.add;
  }

  const methods: Record<string, HubMethod> = {
    SubscribeToExchangeDeltas([symbol], caller) {
      if (!isMarket(symbol)) return false;
      caller.join(symbol);
      return true;
    },
    SubscribeToSummaryDeltas(_, caller) {
      caller.join(SUMMARIES);
      return true;
    },
    QueryExchangeState([symbol]) {
      return isMarket(symbol) ? pack(exchangeState(model, symbol, nonceOf(symbol))) : null;
    },
    QuerySummaryState() {
      const summaries = symbols.map((symbol) => summaryOf(model, symbol));
      return pack({ N: nonceOf(SUMMARIES), s: summaries });
    },
  };
  const server = await startSignalRSimulator({ hub: 'C2', methods, keepAliveMs, port });

  const model = createMarketModel(symbols, options, {
    onTrade(symbol, trade) {
      push(EXCHANGE_DELTA, symbol, fillDelta(symbol, trade));
      push(SUMMARY_DELTA, SUMMARIES, { D: [summaryOf(model, symbol)] });
    },
    onLevel(symbol, side, level) {
      const change = trackLevel(symbol, side, level);
      push(EXCHANGE_DELTA, symbol, levelDelta(symbol, side, level, change));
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
