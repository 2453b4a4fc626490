import { stringifyJson } from '@millrace/core';
import { filter, firstValueFrom, type Observable, Subject } from 'rxjs';
import { type Peer, startServer, type TestServer } from '../server.js';
import { factsOf } from './chains.js';
import {
  createLedger,
  type SimulatedBlockdaemonBlock as Block,
  type SimulatedTransfer,
} from './ledger.js';
import { type BlockdaemonSubscription, createPushes, type PushOptions } from './pushes.js';
import { type Answer, answerRest, problem, type ProblemStatus } from './rest.js';

export interface BlockdaemonSimulatorOptions extends PushOptions {
  /** The only key accepted. Default `'blockdaemon-test-key'`. */
  readonly apiKey?: string | undefined;
  /** Default `'ethereum'`. */
  readonly protocol?: string | undefined;
  /** Default `'mainnet'`. */
  readonly network?: string | undefined;
  /** The height of the first block, which is empty. Default 1,000. */
  readonly firstHeight?: number | undefined;
  /** REST requests allowed in any second; more get 429. Default 5, as on the free plan. */
  readonly maxRequestsPerSecond?: number | undefined;
  /** The most transactions that `/block` lists; `/txs` pages through all. Default `Infinity`. */
  readonly maxBlockTxs?: number | undefined;
  /** Default: a free port. */
  readonly port?: number | undefined;
}

/** A REST request that the simulator answered. `path` is relative to the protocol and network. */
interface RestCall {
  readonly path: string;
  readonly status: number;
}

export interface BlockdaemonSimulator extends TestServer {
  readonly apiKey: string;
  /** The canonical chain, oldest first. */
  readonly blocks: () => readonly Block[];
  /** Adds a block with these transactions, and pushes it to subscribers. */
  readonly mine: (transfers?: readonly SimulatedTransfer[]) => Block;
  /** Replaces the newest `depth` blocks with one block for each list in `branch`. */
  readonly reorg: (depth: number, branch: readonly (readonly SimulatedTransfer[])[]) => Block[];
  /** Keeps REST at the present chain while the socket goes on, until the result is called. */
  readonly lagRest: () => () => void;
  /** Answers the next `count` REST requests (default 1) under `path` (default: any) with this status. */
  readonly failRest: (status: ProblemStatus, count?: number, path?: string) => void;
  /** Each REST request as it is answered. */
  readonly requests$: Observable<RestCall>;
  /** The subscriptions of all clients, now and after each change. */
  readonly subscriptions$: Observable<readonly BlockdaemonSubscription[]>;
  /** Resolves once clients hold exactly `count` subscriptions. */
  readonly subscribed: (count: number) => Promise<readonly BlockdaemonSubscription[]>;
}

/** Blockdaemon's Universal API for one chain: the socket and REST, under both hosts' paths. */
export async function startBlockdaemonSimulator(
  options: BlockdaemonSimulatorOptions = {},
): Promise<BlockdaemonSimulator> {
  const { apiKey = 'blockdaemon-test-key', protocol = 'ethereum', network = 'mainnet' } = options;
  const { firstHeight = 1000, maxRequestsPerSecond = 5, maxBlockTxs = Infinity } = options;
  const facts = factsOf(protocol);
  const ledger = createLedger(facts, firstHeight);
  const pushes = createPushes(facts, options);
  const requests$ = new Subject<RestCall>();
  let restBlocks = ledger.blocks;
  let servedAt: number[] = [];
  let failure = { status: 500 as ProblemStatus, count: 0, path: '' };

  function pathOf({ pathname }: URL): string | undefined {
    const roots = ['/universal/v1', '/v1'].map((root) => `${root}/${protocol}/${network}`);
    const root = roots.find((candidate) => pathname.startsWith(`${candidate}/`));
    return root && pathname.slice(root.length);
  }

  const hasKey = ({ url, headers }: Pick<Peer, 'url' | 'headers'>): boolean =>
    headers.authorization === `Bearer ${apiKey}` ||
    headers['x-api-key'] === apiKey ||
    url.searchParams.get('apiKey') === apiKey;

  function answer(request: Pick<Peer, 'url' | 'headers'>): Answer {
    if (!hasKey(request)) return problem(401);
    const now = performance.now();
    servedAt = servedAt.filter((time) => now - time < 1000);
    if (servedAt.length >= maxRequestsPerSecond) return problem(429, 'Slow down.');
    servedAt.push(now);
    const path = pathOf(request.url) ?? '';
    if (path.startsWith(failure.path) && failure.count-- > 0) return problem(failure.status);
    const view = { facts, blocks: restBlocks, maxBlockTxs };
    return answerRest(view, path, request.url.searchParams);
  }

  const server = await startServer({
    port: options.port,
    onPeer: pushes.serve,
    refuse(request) {
      if (hasKey(request) && pathOf(request.url) === '/websocket') return undefined;
      const { status, body } = problem(hasKey(request) ? 404 : 401);
      return { status, body: JSON.stringify(body) };
    },
    onRequest({ url: target = '/', headers, method }, response) {
      const url = new URL(`http://127.0.0.1${target}`);
      const { status, body } = method === 'GET' ? answer({ url, headers }) : problem(400);
      response.writeHead(status, { 'content-type': 'application/json' }).end(stringifyJson(body));
      requests$.next({ path: pathOf(url) ?? url.pathname, status });
    },
  });

  function mine(transfers: readonly SimulatedTransfer[] = []): Block {
    const block = ledger.append(transfers);
    pushes.announce(block, false);
    return block;
  }

  return {
    ...server,
    apiKey,
    mine,
    blocks: () => [...ledger.blocks],
    reorg(depth, branch) {
      const kept = ledger.blocks.length - depth;
      if (!(kept >= 1 && depth >= 1)) {
        throw new RangeError(`depth must be from 1 to ${ledger.blocks.length - 1}`);
      }
      for (const block of ledger.blocks.splice(kept).reverse()) pushes.announce(block, true);
      return branch.map((transfers) => mine(transfers));
    },
    lagRest() {
      restBlocks = [...restBlocks];
      return () => void (restBlocks = ledger.blocks);
    },
    failRest: (status, count = 1, path = '') => void (failure = { status, count, path }),
    requests$: requests$.asObservable(),
    subscriptions$: pushes.subscriptions$,
    subscribed: (count) =>
      firstValueFrom(pushes.subscriptions$.pipe(filter(({ length }) => length === count))),
  };
}
