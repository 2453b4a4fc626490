/** Allium's REST routes: what each one requires, and the made-up rows that it answers with. */
import { madeUpHex } from './records.js';

export type Row = Record<string, unknown>;

export interface Route {
  /** The body is a list of at most this many items. */
  readonly maxBatch?: number;
  /** Fields that the query, the body or each of its items must have. */
  readonly needs?: readonly string[];
  /** The reply is paged, by default in pages of this size. */
  readonly pageSize?: number;
  /** The largest `limit` that a call may ask for. */
  readonly maxLimit?: number;
  /** The reply is a list without the `items` wrapper. */
  readonly bare?: boolean;
  /** The reply is one row. */
  readonly single?: boolean;
  /** Makes the reply's row number `index`, about one item of the request. */
  readonly row: (input: Row, index: number) => unknown;
}

const timestamp = '2026-01-01T00:00:00Z';
const time = Date.parse(timestamp);
const TOKEN = ['chain', 'token_address'];
const WALLET = ['chain', 'address'];
const RANGE = ['addresses', 'start_timestamp', 'end_timestamp'];
const HISTORY = [...RANGE, 'granularity'];
const HYPERLIQUID = 'POST /trading/hyperliquid/info';
const candle = { timestamp, price: 2500.25, open: 2490, high: 2510.5, low: 2480, close: 2500.25 };

const usd = (amount: string | number): Row => ({ currency: 'USD', amount });
/** An amount beyond 2^53, so that a client which rounds is found out. */
const rawAmount = (index: number): bigint => 1_300_000_000_000_000_001n + BigInt(index);
/** The price routes call a token's address its `mint`. */
const mint = ({ chain, token_address }: Row): Row => ({ chain, mint: token_address });
const inBlock = (index: number): Row => ({
  block_number: 1000 + index,
  block_hash: madeUpHex(`block ${index}`),
  block_timestamp: timestamp,
});
const token = ({ chain = 'ethereum', token_address = madeUpHex('token', 40) }: Row): Row => ({
  chain,
  address: token_address,
  type: 'evm_erc20',
  price: candle.price,
  decimals: 18,
  info: { name: 'Simulated', symbol: 'SIM' },
});
const balance = ({ chain, address }: Row, index: number): Row => ({
  chain,
  address,
  token: token({ chain }),
  ...inBlock(index),
  raw_balance: rawAmount(index),
  raw_balance_str: String(rawAmount(index)),
});
const asset = ({ id, slug = 'simulated' }: Row, index: number): Row => ({
  id: id ?? index,
  slug,
  name: 'Simulated',
  symbol: 'SIM',
});
const gains = { realized_pnl: usd('12.50'), unrealized_pnl: usd('-3.25') };
const pnlHistory = (): Row => ({ pnl: [{ timestamp, ...gains }] });

export const ROUTES: ReadonlyMap<string, Route> = new Map(
  Object.entries<Route>({
    'GET /api/v1/supported-chains/realtime-apis/simple': {
      single: true,
      row: () => ({ '/api/v1/developer/prices': ['ethereum', 'base', 'solana'] }),
    },
    'POST /prices': {
      maxBatch: 200,
      needs: TOKEN,
      row: ({ chain, token_address }) => ({
        chain,
        address: token_address,
        decimals: 18,
        ...candle,
      }),
    },
    'POST /prices/at-timestamp': {
      needs: ['addresses', 'timestamp', 'time_granularity'],
      row: (input) => ({
        ...mint(input),
        input_timestamp: input.timestamp,
        price_timestamp: timestamp,
        price: candle.price,
      }),
    },
    'POST /prices/history': {
      needs: [...RANGE, 'time_granularity'],
      pageSize: 100,
      row: (input) => ({ ...mint(input), decimals: 18, prices: [candle] }),
    },
    'POST /prices/stats': {
      maxBatch: 200,
      needs: TOKEN,
      row: (input) => ({
        ...mint(input),
        timestamp,
        latest_price: candle.price,
        percent_change_24h: -1.5,
      }),
    },
    'GET /tokens': { bare: true, maxLimit: 200, row: token },
    'GET /tokens/search': { bare: true, maxLimit: 200, needs: ['q'], row: token },
    'POST /tokens/chain-address': { maxBatch: 200, needs: TOKEN, bare: true, row: token },
    'GET /tokens/transfers': {
      needs: ['chain'],
      pageSize: 15,
      maxLimit: 100,
      row: (input, index) => ({
        token_address: input.token ?? token({}).address,
        from_address: input.address ?? null,
        value: Number(rawAmount(index)),
        value_str: String(rawAmount(index)),
        transaction_hash: madeUpHex(`transfer ${index}`),
        log_index: 0,
        ...inBlock(index),
      }),
    },
    'POST /wallet/balances': { maxBatch: 100, needs: WALLET, row: balance },
    'POST /wallet/balances/history': { needs: RANGE, pageSize: 1000, maxLimit: 5000, row: balance },
    'POST /wallet/transactions': {
      maxBatch: 20,
      needs: WALLET,
      pageSize: 25,
      maxLimit: 1000,
      row: ({ chain, address }, index) => ({
        chain,
        address,
        hash: madeUpHex(`transaction ${index}`),
        index: 0,
        ...inBlock(index),
        fee: { raw_amount: '21000000000000', amount_str: '0.000021', amount: 0.000021 },
        labels: [],
        asset_transfers: [],
        activities: [],
      }),
    },
    'POST /wallet/holdings/history': {
      needs: HISTORY,
      pageSize: 100,
      row: () => ({ timestamp, amount: usd(3250.5) }),
    },
    'POST /wallet/pnl': {
      maxBatch: 20,
      needs: WALLET,
      row: () => ({
        tokens: [],
        total_balance: usd('3250.50'),
        total_realized_pnl: gains.realized_pnl,
        total_unrealized_pnl: gains.unrealized_pnl,
      }),
    },
    'POST /wallet/pnl-by-token': {
      maxBatch: 20,
      needs: [...WALLET, 'token_address'],
      row: () => ({ current_balance: usd('3250.50'), ...gains }),
    },
    'POST /wallet/pnl/history': { needs: HISTORY, row: pnlHistory },
    'POST /wallet/pnl-by-token/history': { needs: HISTORY, row: pnlHistory },
    'POST /wallet/positions': {
      maxBatch: 5,
      needs: WALLET,
      pageSize: 25,
      maxLimit: 100,
      row: (input) => input,
    },
    'GET /assets': { pageSize: 100, row: asset },
    'POST /assets/batch': { maxBatch: Infinity, bare: true, row: asset },
    [HYPERLIQUID]: { needs: ['type'], single: true, row: (input) => input },
    [`${HYPERLIQUID}/fills`]: {
      needs: ['type', 'user'],
      bare: true,
      row: () => ({
        coin: 'ETH',
        px: '2500.25',
        sz: '0.10',
        side: 'B',
        time,
        oid: 1,
        tid: 2,
        crossed: true,
      }),
    },
    [`${HYPERLIQUID}/order/history`]: {
      needs: ['type', 'user'],
      bare: true,
      row: () => ({
        order: {
          coin: 'ETH',
          side: 'B',
          limitPx: '2500.25',
          sz: '0.0',
          origSz: '0.10',
          oid: 1,
          timestamp: time,
        },
        status: 'filled',
        statusTimestamp: time,
      }),
    },
    [`${HYPERLIQUID}/order/status`]: {
      needs: ['type', 'user', 'oid'],
      single: true,
      row: (input) => input,
    },
    'GET /trading/hyperliquid/orderbook/snapshot': { single: true, row: () => ({}) },
  }),
);
