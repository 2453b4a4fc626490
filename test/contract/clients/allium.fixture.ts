import { createAllium } from '@millrace/allium';
import { startAlliumSimulator } from '@millrace/testing';
import { contract } from '../contract.fixture.js';

const chain = 'ethereum';
const tokens = { addresses: [{ chain, token_address: '0xa' }] };
const wallets = { addresses: [{ chain, address: '0xb' }] };
const holdings = { addresses: [{ chain, address: '0xb', token_address: '0xa' }] };
const period = { start_timestamp: '2026-01-01', end_timestamp: '2026-01-02' };
const daily = { ...period, granularity: '1d' } as const;
const hourly = { time_granularity: '1h' } as const;
const user = '0xb';

export const allium = contract({
  name: 'allium',
  async start() {
    const server = await startAlliumSimulator({ pagedRows: 3 });
    function tick(serial: number) {
      server.mine();
      server.publish('ethereum.payments', { serial });
    }
    return { ...server, url: server.baseUrl, tick };
  },
  connect: (baseUrl, { apiKey }) => createAllium({ baseUrl, apiKey }),
  streams: {
    blocks$: (it) => it.blocks$,
    txs$: (it) => it.txs$,
    logs$: (it) => it.logs$,
    stream: (it, _, options) => it.stream('ethereum.payments', options),
  },
  requests: {
    request: (it) => it.request({ method: 'GET', path: '/api/v1/developer/tokens' }),
    supportedChains: (it) => it.supportedChains(),
    'prices.latest': (it) => it.prices.latest(tokens),
    'prices.at': (it) => it.prices.at({ ...tokens, ...hourly, timestamp: '2026-01-01' }),
    'prices.history': (it) => it.prices.history({ ...tokens, ...period, ...hourly }),
    'prices.stats': (it) => it.prices.stats(tokens),
    'tokens.list': (it) => it.tokens.list(),
    'tokens.search': (it) => it.tokens.search({ q: 'a' }),
    'tokens.byAddress': (it) => it.tokens.byAddress(tokens),
    'tokens.transfers': (it) => it.tokens.transfers({ chain }),
    'assets.list': (it) => it.assets.list(),
    'assets.batch': (it) => it.assets.batch({ assets: [{ slug: 'eth' }] }),
    'wallets.balances': (it) => it.wallets.balances(wallets),
    'wallets.balanceHistory': (it) => it.wallets.balanceHistory({ ...wallets, ...period }),
    'wallets.transactions': (it) => it.wallets.transactions(wallets),
    'wallets.holdingsHistory': (it) => it.wallets.holdingsHistory({ ...wallets, ...daily }),
    'wallets.pnl': (it) => it.wallets.pnl(wallets),
    'wallets.pnlHistory': (it) => it.wallets.pnlHistory({ ...wallets, ...daily }),
    'wallets.pnlByToken': (it) => it.wallets.pnlByToken(holdings),
    'wallets.pnlByTokenHistory': (it) => it.wallets.pnlByTokenHistory({ ...holdings, ...daily }),
    'wallets.positions': (it) => it.wallets.positions(wallets),
    'hyperliquid.info': (it) => it.hyperliquid.info({ type: 'meta' }),
    'hyperliquid.fills': (it) => it.hyperliquid.fills({ user }),
    'hyperliquid.orderHistory': (it) => it.hyperliquid.orderHistory({ user }),
    'hyperliquid.orderStatus': (it) => it.hyperliquid.orderStatus({ user, oid: 7 }),
    'hyperliquid.orderBook': (it) => it.hyperliquid.orderBook(),
  },
});
