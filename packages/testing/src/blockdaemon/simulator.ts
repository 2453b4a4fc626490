import { stringifyJson } from '@millrace/core';
import { filter, firstValueFrom, type Observable, Subject } from 'rxjs';
import { createRateLimit } from '../rate-limit.js';
import { startServer, type TestServer, type RequestHead } from '../server.js';
import {
  createChain,
  type SimulatedBlockdaemonBlock as Block,
  type SimulatedTransfer,
} from './chain.js';
import { factsOf } from './protocols.js';
import { type Answer, answerRest, problem, type ProblemStatus } from './rest.js';
import {
  type BlockdaemonSubscription,
  createSubscriptionSocket,
  type PushOptions,
} from './socket.js';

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
  /**
   * Answers the next `count` REST requests (default 1) under `path` (default: any) with this
   * status.
   */
  readonly failRest: (status: ProblemStatus, count?: number, path?: string) => void;
  /** Each REST request as it is answered. */
  readonly requests$: Observable<RestCall>;
  /** The subscriptions of all clients, now and after each change. */
  readonly subscriptions$: Observable<readonly BlockdaemonSubscription[]>;
  /** Resolves once clients hold exactly `count` subscriptions. */
  readonly subscribed: (count: number) => Promise<readonly BlockdaemonSubscription[]>;
}

/** The service has two hosts, and each puts its own prefix before the protocol and network. */
const PATH_PREFIXES = ['/universal/v1', '/v1'];

/** The part of a URL's path that follows the protocol and network, if it names these. */
function pathWithin(protocol: string, network: string, { pathname }: URL): string | undefined {
  const roots = PATH_PREFIXES.map((prefix) => `${prefix}/${protocol}/${network}`);
  const root = roots.find((candidate) => pathname.startsWith(`${candidate}/`));
  return root && pathname.slice(root.length);
}

function hasKey({ url, headers }: RequestHead, apiKey: string): boolean {
  return (
    headers.authorization === `Bearer ${apiKey}` ||
    headers['x-api-key'] === apiKey ||
    url.searchParams.get('apiKey') === apiKey
  );
}

/** Blockdaemon's Universal API for one chain: the socket and REST, under both hosts' paths. */
export async function startBlockdaemonSimulator(
  options: BlockdaemonSimulatorOptions = {},
): Promise<BlockdaemonSimulator> {
  const { apiKey = 'blockdaemon-test-key', protocol = 'ethereum', network = 'mainnet' } = options;
  const { firstHeight = 1000, maxRequestsPerSecond = 5, maxBlockTxs = Infinity } = options;
  const facts = factsOf(protocol);
  const chain = createChain(facts, firstHeight);
  const socket = createSubscriptionSocket(facts, options);
  const rateLimit = createRateLimit(maxRequestsPerSecond);
  const requests$ = new Subject<RestCall>();
  const pathOf = (url: URL): string | undefined => pathWithin(protocol, network, url);
  /** The chain's own array, or while REST lags, an earlier copy of it. */
  let restBlocks = chain.blocks;
  let failure = { status: 500 as ProblemStatus, count: 0, path: '' };

  function answer(request: RequestHead): Answer {
    if (!hasKey(request, apiKey)) return problem(401);
    if (!rateLimit.admit()) return problem(429, 'Slow down.');
    const path = pathOf(request.url) ?? '';
    if (failure.count > 0 && path.startsWith(failure.path)) {
      failure.count--;
      return problem(failure.status);
    }
    const view = { facts, blocks: restBlocks, maxBlockTxs };
    return answerRest(view, path, request.url.searchParams);
  }

  const server = await startServer({
    port: options.port,
    onPeer: socket.serve,
    refuse(request) {
      const isAuthorized = hasKey(request, apiKey);
      if (isAuthorized && pathOf(request.url) === '/websocket') return undefined;
      const { status, body } = problem(isAuthorized ? 404 : 401);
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
    const block = chain.append(transfers);
    socket.announce(block, false);
    return block;
  }

  function reorg(depth: number, branch: readonly (readonly SimulatedTransfer[])[]): Block[] {
    const maxDepth = chain.blocks.length - 1;
    const isPossible = depth >= 1 && depth <= maxDepth;
    if (!isPossible) throw new RangeError(`depth must be from 1 to ${maxDepth}`);
    const orphans = chain.blocks.splice(chain.blocks.length - depth);
    for (const block of orphans.reverse()) socket.announce(block, true);
    return branch.map((transfers) => mine(transfers));
  }

  return {
    ...server,
    apiKey,
    mine,
    reorg,
    blocks: () => [...chain.blocks],
    lagRest() {
      restBlocks = [...restBlocks];
      return () => {
        restBlocks = chain.blocks;
      };
    },
    failRest(status, count = 1, path = '') {
      failure = { status, count, path };
    },
    requests$: requests$.asObservable(),
    subscriptions$: socket.subscriptions$,
    subscribed: (count) =>
      firstValueFrom(socket.subscriptions$.pipe(filter((all) => all.length === count))),
  };
}
