import { createBlockdaemon } from '@millrace/blockdaemon';
import { createBlockdaemonEvents } from '@millrace/blockdaemon/events';
import { createEvm } from '@millrace/evm';
import { events } from '@millrace/evm/events';
import { deployToken, startAnvil } from '@millrace/support';
import { startBlockdaemonEventsSimulator, startBlockdaemonSimulator } from '@millrace/testing';
import { firstValueFrom, noop, tap } from 'rxjs';
import { type Contract, contract, UNPACED } from '../contract.fixture.js';

const TRANSFER = 'event Transfer(address indexed from, address indexed to, uint256 value)';

async function startNode() {
  const anvil = await startAnvil();
  const token = await deployToken(anvil);
  const { transactions } = await anvil.rpc<any>('eth_getBlockByNumber', 'latest', false);
  const tick = () => token.transfer(token.accounts[1]!, 1n);
  return { ...anvil, tick, minedHash: transactions[0] as string };
}

export const evm = contract({
  name: 'evm',
  start: startNode,
  connect: (url) => createEvm({ url }),
  streams: {
    subscribe: (it, _, options) => it.subscribe('newHeads', undefined, options),
    blocks$: (it) => it.blocks$,
    txs$: (it) => it.txs$,
    blocks: (it) => it.blocks({ from: 1 }),
    txs: (it) => it.txs({ receipts: true }),
    logs: (it) => it.logs(),
    'logs as events': (it) => events(it, { abi: [TRANSFER] }),
  },
  requests: {
    request: (it) => it.request('eth_chainId'),
    waitForReceipt: (it, { minedHash }) => it.waitForReceipt(minedHash),
  },
});

export const evmOverHttp: Contract = {
  ...evm,
  name: 'evm over HTTP',
  start: () => startNode().then((node) => ({ ...node, url: node.httpUrl })),
  connect: (url) => createEvm({ url, over: 'http' }),
  streams: Object.fromEntries(Object.entries(evm.streams!).filter(([use]) => use !== 'subscribe')),
  // Only a socket has pushes.
  others: ['subscribe'],
};

export const blockdaemon = contract({
  name: 'blockdaemon',
  async start() {
    const server = await startBlockdaemonSimulator({ maxRequestsPerSecond: Infinity });
    const tick = () => server.mine([{ source: '0xa', destination: '0xb', amount: 1n }]);
    return { ...server, url: server.baseUrl, tick };
  },
  connect: (baseUrl, { apiKey }) =>
    createBlockdaemon({ baseUrl, apiKey, protocol: 'ethereum', http: { rate: UNPACED } }),
  streams: {
    blocks$: (it) => it.blocks$,
    txs$: (it) => it.txs$,
    blocks: (it, _, options) => it.blocks(options),
    txs: (it, _, options) => it.txs({ ...options, addresses: ['0xb'] }),
  },
  requests: {
    request: (it) => it.request('ubiquity.unsubscribe', { channel: 'ubiquity.txs', subID: 0 }),
  },
});

const rule = { name: 'deposits', protocol: 'ethereum', addresses: ['0xa'] };

export const blockdaemonEvents = contract({
  name: 'blockdaemon/events',
  async start() {
    const server = await startBlockdaemonEventsSimulator();
    const admin = createBlockdaemonEvents({ ...server, http: { rate: UNPACED } });
    const { id: ruleId } = await firstValueFrom(admin.createRule(rule));
    admin.close();
    const tick = (block_number: number) =>
      server.send({
        id: `tx-${block_number}`,
        event_type: 'unified_confirmed_tx',
        data: { block_number, block_hash: '0x1', tx_id: 't', transfers: [{ to: '0xa' }] },
      });
    return { ...server, url: server.baseUrl, tick, ruleId };
  },
  connect: (baseUrl, { apiKey, target }) =>
    createBlockdaemonEvents({ baseUrl, apiKey, target, http: { rate: UNPACED } }),
  streams: {
    consume: (it) => it.consume(noop),
    deliveries: (it) => it.deliveries().pipe(tap(({ ack }) => ack())),
  },
  requests: {
    createTarget: (it) => it.createTarget({ name: 'another' }),
    createRule: (it) => it.createRule(rule),
    addAddresses: (it, { ruleId }) => it.addAddresses(ruleId, ['0xb']),
    removeAddresses: (it, { ruleId }) => it.removeAddresses(ruleId, ['0xb']),
    request: (it) => it.request({ url: '/rules' }),
  },
  // It is no Observable, and only a loop can read it.
  others: ['stream'],
});
