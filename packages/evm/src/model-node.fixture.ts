// A node of a model chain, with each misbehaviour on a switch. It shares no code with the client.
import { hex, type ModelBlock, type ModelChain } from './model-chain.fixture.js';

export class Refusal extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

export function refuse(code: number, message: string): never {
  throw new Refusal(code, message);
}

function isMatch(log: any, { address, topics = [] }: any) {
  const allows = (choice: any, value: string) =>
    choice == null || choice === value || (Array.isArray(choice) && choice.includes(value));
  return (
    allows(address, log.address) &&
    topics.every((choice: any, at: number) => allows(choice, log.topics[at]))
  );
}

export interface Quirks {
  /** Sees each call, and may answer in the honest node's place. */
  tamper?: ((method: string, params: any[], honest: () => any) => any) | undefined;
  /** Sees the pushes of a block's logs to one subscription, and gives those to send. */
  pushLogs?: ((logs: any[]) => any[]) | undefined;
  pushesHeads?: boolean;
  /** Like go-ethereum, it may push a block's logs before its header. */
  logsFirst?: boolean;
  /** The chain as a node that has stopped syncing sees it. */
  frozen?: (ModelBlock | undefined)[] | undefined;
  /** It has no logs or receipts below this height. */
  prunedBelow?: number;
  maxSubscriptions?: number;
  maxAddresses?: number;
  finalityDepth?: number | undefined;
}

export function modelNode(chain: ModelChain, quirks: Quirks = {}) {
  const calls: { method: string; params: any[] }[] = [];
  const view = () => quirks.frozen ?? chain.blocks;
  const canonical = (block?: ModelBlock) =>
    block && view()[Number(block.header.number)] === block ? block : undefined;
  const hasReceipts = (block: ModelBlock) =>
    Number(block.header.number) >= (quirks.prunedBelow ?? 0);

  function spell(block: ModelBlock | undefined, isFull: boolean) {
    return block
      ? { ...block.header, transactions: isFull ? block.txs : block.txs.map(({ hash }) => hash) }
      : null;
  }

  function blockAt(tag: string) {
    if (tag === 'latest') return view().findLast(Boolean);
    if (tag.startsWith('0x')) return view()[Number(tag)];
    if (quirks.finalityDepth === undefined)
      refuse(-32602, 'invalid argument 0: hex string without 0x prefix');
    return view()[Math.max(0, view().length - 1 - quirks.finalityDepth)];
  }

  function checkFilter({ address }: any) {
    if (Array.isArray(address) && address.length > (quirks.maxAddresses ?? Infinity)) {
      refuse(-32000, 'exceed max addresses or topics per search position');
    }
  }

  function getLogs(query: any) {
    checkFilter(query);
    const blocks = query.blockHash
      ? [canonical(chain.byHash.get(query.blockHash)) ?? refuse(-32000, 'unknown block')]
      : view().slice(Number(query.fromBlock), Number(query.toBlock) + 1);
    return blocks.flatMap((block) =>
      block && hasReceipts(block) ? block.logs.filter((log) => isMatch(log, query)) : [],
    );
  }

  function receiptsOf(block: ModelBlock | undefined) {
    if (!block || !hasReceipts(block)) return null;
    return block.txs.map(({ hash, value, ...tx }) => {
      const logs = block.logs.filter(({ transactionHash }) => transactionHash === hash);
      return { ...tx, transactionHash: hash, status: '0x1', gasUsed: '0x5208', logs };
    });
  }

  function answer(method: string, [first, second]: any[]): unknown {
    const named = canonical(chain.byHash.get(first) ?? chain.byTransaction.get(first));
    if (method === 'eth_chainId') return '0x1';
    if (method === 'eth_blockNumber') return hex(view().length - 1);
    if (method === 'eth_getBlockByNumber') return spell(blockAt(first), second);
    if (method === 'eth_getBlockByHash') return spell(named, second);
    if (method === 'eth_getBlockTransactionCountByHash')
      return named ? hex(named.txs.length) : null;
    if (method === 'eth_getLogs') return getLogs(first);
    if (method === 'eth_getBlockReceipts') return receiptsOf(named);
    if (method === 'eth_getTransactionByHash')
      return named?.txs.find(({ hash }) => hash === first) ?? null;
    if (method === 'eth_getTransactionReceipt') {
      return receiptsOf(named)?.find(({ transactionHash }) => transactionHash === first) ?? null;
    }
    return refuse(-32601, `the method ${method} does not exist`);
  }

  /** Answers one JSON-RPC call. `own` answers those that belong to a connection. */
  function handle({ id, method, params }: any, own: typeof answer = answer) {
    calls.push({ method, params });
    const honest = () => own(method, params);
    try {
      return {
        jsonrpc: '2.0',
        id,
        result: quirks.tamper ? quirks.tamper(method, params, honest) : honest(),
      };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { jsonrpc: '2.0', id, error: { code: error.code, message: error.message } };
    }
  }

  /** One socket's side of the node. */
  function connect(send: (text: string) => void) {
    const subscriptions = new Map<string, any[]>();
    let lastId = 0;

    function onSocket(method: string, params: any[]) {
      if (method === 'eth_unsubscribe') return subscriptions.delete(params[0]);
      if (method !== 'eth_subscribe') return answer(method, params);
      checkFilter(params[1] ?? {});
      if (subscriptions.size >= (quirks.maxSubscriptions ?? Infinity))
        refuse(-32000, 'too many subscriptions');
      subscriptions.set(hex(++lastId), params);
      return hex(lastId);
    }

    function pushesOf({ header, logs }: ModelBlock, [kind, filter]: any[]) {
      if (kind === 'newHeads') return quirks.pushesHeads === false ? [] : [header];
      const matching = logs.filter((log) => isMatch(log, filter));
      return quirks.pushLogs?.(matching) ?? matching;
    }

    function push(subscription: string, result: unknown) {
      send(
        JSON.stringify({
          jsonrpc: '2.0',
          method: 'eth_subscription',
          params: { subscription, result },
        }),
      );
    }

    function onBlock(block: ModelBlock) {
      if (quirks.frozen) return;
      const inOrder = quirks.logsFirst ? [...subscriptions].reverse() : [...subscriptions];
      for (const [id, params] of inOrder)
        for (const result of pushesOf(block, params)) push(id, result);
    }

    const connection = {
      subscriptions,
      send,
      pushLog(log: any) {
        for (const [id, [kind, filter]] of subscriptions)
          if (kind === 'logs' && isMatch(log, filter)) push(id, log);
      },
      receive: (text: string) => send(JSON.stringify(handle(JSON.parse(text), onSocket))),
      close() {
        chain.listeners.delete(onBlock);
        connections.delete(connection);
      },
    };
    chain.listeners.add(onBlock);
    connections.add(connection);
    return connection;
  }

  const connections = new Set<{
    subscriptions: Map<string, any[]>;
    send: (text: string) => void;
    pushLog: (log: any) => void;
  }>();
  const count = (name: string) => calls.filter(({ method }) => method === name).length;
  return { quirks, calls, connections, count, handle, connect };
}

export type ModelNode = ReturnType<typeof modelNode>;
