// What can be wrong with a simulated node: for good, or for a while.
import type { ModelChain } from '../model-chain.fixture.js';
import { refuse } from '../model-node.fixture.js';
import type { Link } from '../virtual-network.fixture.js';

/** Mulberry32. */
export function seededRandom(seed: number) {
  let state = seed;
  function next() {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  }
  const below = (limit: number) => Math.floor(next() * limit);
  return {
    next,
    below,
    oneIn: (count: number) => !below(count),
    pick: <T>(items: readonly T[]) => items[below(items.length)]!,
  };
}

export type Random = ReturnType<typeof seededRandom>;

/** A node indexes a new block within this time, which is less than a client lets it settle. */
const INDEXING_MS = 1500;

/** Gives a node its lasting quirks, and returns the faults that can strike it for a while. */
export function misbehave(
  link: Link,
  chain: ModelChain,
  random: Random,
  minedAt: Map<string, number>,
) {
  const { oneIn, pick, below } = random;
  const lasting = {
    replyCap: oneIn(3) ? pick([20, 20, 50]) : Infinity,
    maxSpan: oneIn(3) ? pick([10, 33, 100]) : Infinity,
    doublesLogs: oneIn(4),
    hashQuery: oneIn(3) ? pick(['refused', 'empty']) : 'works',
    lackedMethod: oneIn(3)
      ? pick(['eth_subscribe', 'eth_getBlockReceipts', 'eth_getBlockTransactionCountByHash'])
      : '',
  };
  const until = {
    outage: 0,
    rateLimit: 0,
    nulls: 0,
    shortReplies: 0,
    shortBodies: 0,
    badPushes: 0,
    lies: 0,
  };
  const isOn = (fault: keyof typeof until) => Date.now() < until[fault];
  const timeOf = (height: number) => Number(chain.blocks[height]?.header.timestamp);
  const isIndexed = (log: any) =>
    Date.now() - (minedAt.get(log.blockHash) ?? 0) > INDEXING_MS ||
    timeOf(chain.height()) - timeOf(Number(log.blockNumber)) > 4;

  function logsFor(query: any, honest: () => any[]) {
    if (query.blockHash && lasting.hashQuery === 'refused') refuse(-32602, 'invalid params');
    if (query.blockHash && lasting.hashQuery === 'empty') return [];
    if (query.toBlock - query.fromBlock >= lasting.maxSpan) {
      refuse(
        -32005,
        lasting.maxSpan === 33 ? 'too wide' : `the block range is limited to ${lasting.maxSpan}`,
      );
    }
    const logs = honest().filter((log) => !isOn('shortReplies') || isIndexed(log) || oneIn(2));
    return (lasting.doublesLogs ? [...logs, ...logs.slice(0, 1)] : logs).slice(0, lasting.replyCap);
  }

  link.quirks.logsFirst = oneIn(2);
  link.quirks.tamper = (method, params, honest) => {
    if (method === lasting.lackedMethod) refuse(-32601, 'no such method');
    if (method === 'eth_chainId' || method === 'eth_unsubscribe') return honest();
    if (isOn('outage')) refuse(-32001, 'Unable to complete request at this time');
    if (isOn('rateLimit') && oneIn(2)) refuse(429, 'Too many requests');
    if (method === 'eth_subscribe') return honest();
    if (isOn('nulls') && oneIn(2))
      return method === 'eth_getLogs' ? refuse(-32000, 'unknown block') : null;
    if (method === 'eth_getLogs') return logsFor(params[0], honest);
    const result = honest();
    if (!result?.transactions) return result;
    if (isOn('lies')) return { ...chain.forge(Number(result.number)).header, transactions: [] };
    // Only the node's count shows that the last is missing, and a node that gives `null` has none.
    const isShort = isOn('shortBodies') && params[1] && result.transactions.length > 1;
    return isShort ? { ...result, transactions: result.transactions.slice(1) } : result;
  };
  link.quirks.pushLogs = (logs) => {
    if (!isOn('badPushes')) return logs;
    const sent = logs.flatMap((log) => pick([[], [log], [log], [log, log]]));
    return oneIn(2) ? sent.reverse() : sent;
  };

  const timers = new Set<ReturnType<typeof setTimeout>>();
  const later = (ms: number, end: () => void) => timers.add(setTimeout(end, ms));
  const duration = () => pick([50, 50, 200, 500, 3000]);
  const forAWhile = (fault: keyof typeof until) => () => (until[fault] = Date.now() + duration());

  function breakLink(state: Link['state']) {
    link.state = state;
    if (state === 'refusing') link.cut();
    later(duration(), () => (link.state = 'up'));
  }

  return {
    faults: {
      cut: () => link.cut(),
      refuse: () => breakLink('refusing'),
      silence: () => breakLink('silent'),
      slow: () => (link.oneWayMs = 1 + below(pick([10, 100, 300]))),
      freeze() {
        link.quirks.frozen ??= [...chain.blocks];
        later((oneIn(10) ? 30 : 1) * duration(), () => (link.quirks.frozen = undefined));
      },
      loseHeads() {
        link.quirks.pushesHeads = false;
        later(duration(), () => (link.quirks.pushesHeads = true));
      },
      outage: () => (until.outage = Date.now() + (oneIn(200) ? 90_000 : duration())),
      rateLimit: forAWhile('rateLimit'),
      nulls: forAWhile('nulls'),
      shortReplies: forAWhile('shortReplies'),
      shortBodies: forAWhile('shortBodies'),
      badPushes: forAWhile('badPushes'),
      moreBadPushes: forAWhile('badPushes'),
    },
    lie: forAWhile('lies'),
    heal() {
      for (const timer of timers) clearTimeout(timer);
      for (const fault of Object.keys(until) as (keyof typeof until)[]) until[fault] = 0;
      Object.assign(link.quirks, { frozen: undefined, pushesHeads: true });
      link.state = 'up';
    },
  };
}
