import type { ChainFacts } from './chains.js';
import {
  identifierOf,
  involves,
  moves,
  type SimulatedBlockdaemonBlock as Block,
  type SimulatedBlockdaemonTx as Tx,
} from './ledger.js';

export interface Answer {
  readonly status: number;
  readonly body: unknown;
}

const PROBLEMS = {
  400: ['bad-request', 'Bad Request'],
  401: ['unauthorized', 'Invalid Token'],
  403: ['forbidden', 'Invalid Continuation'],
  404: ['not-found', 'Not Found'],
  429: ['too-many-requests', 'Too Many Requests'],
  500: ['internal-server-error', 'Internal Server Error'],
  503: ['unavailable', 'Service Unavailable'],
} as const;

export type ProblemStatus = keyof typeof PROBLEMS;

export function problem(status: ProblemStatus, detail?: string): Answer {
  const [type, title] = PROBLEMS[status];
  return { status, body: { type, title, status, detail } };
}

const found = (body: unknown): Answer =>
  body === undefined ? problem(404) : { status: 200, body };

function page(oldestFirst: readonly unknown[], query: URLSearchParams): Answer {
  const size = Number(query.get('page_size') ?? 25);
  const order = query.get('order') ?? 'desc';
  if (!Number.isInteger(size) || size < 1 || size > 100) return problem(400, 'invalid page_size');
  if (order !== 'asc' && order !== 'desc') return problem(400, 'invalid order');
  const token = query.get('page_token');
  const offset = token ? /^offset>(\d+)$/.exec(Buffer.from(token, 'base64').toString())?.[1] : '0';
  if (!offset) return problem(403);
  const end = Number(offset) + size;
  const data = (order === 'asc' ? oldestFirst : oldestFirst.toReversed()).slice(end - size, end);
  const next_page_token = Buffer.from(`offset>${end}`).toString('base64');
  const meta = end < oldestFirst.length ? { paging: { next_page_token } } : null;
  return found({ total: data.length, data, meta });
}

export interface RestView {
  readonly facts: ChainFacts;
  /** The chain as REST knows it, oldest first. Orphans are forgotten. */
  readonly blocks: readonly Block[];
  readonly maxBlockTxs: number;
}

/** Answers a GET for `path`, which is relative to the protocol and network. */
export function answerRest(view: RestView, path: string, query: URLSearchParams): Answer {
  const { facts, blocks, maxBlockTxs } = view;
  const head = blocks.at(-1) as Block;
  const [resource = '', name = '', part = ''] = path.split('/').slice(1);

  const blockAt = (key: string): Block | undefined =>
    key === 'current' || key === '-1'
      ? head
      : blocks.find(({ id, number }) => id === key || String(number) === key);
  const confirmed = (tx: Tx): Tx & { confirmations: number } => ({
    ...tx,
    confirmations: head.number - tx.block_number + 1,
  });
  const allTxs = (): Tx[] => blocks.flatMap(({ txs }) => txs);

  function txPage(txs: readonly Tx[]): Answer {
    if (!facts.listsTxs) return problem(404);
    const assets = facts.filtersAssets ? query.get('assets')?.split(',') : undefined;
    return page(txs.filter((tx) => !assets || moves(tx, assets, facts)).map(confirmed), query);
  }

  switch (resource) {
    case 'sync':
      return found({ block_number: head.number, block_id: head.id }[name]);
    case 'block_identifier': {
      const block = blockAt(name);
      return found(block && identifierOf(block));
    }
    case 'block': {
      const block = blockAt(name);
      // As in the vendor's example, these transactions lack their height.
      const txs = block?.txs.slice(0, maxBlockTxs).map(({ block_number, ...tx }) => tx);
      return found(block && { ...block, txs });
    }
    case 'block_identifiers':
      return facts.listsBlocks ? page(blocks.map(identifierOf), query) : problem(404);
    case 'txs': {
      const keys = [...query.getAll('block_number'), ...query.getAll('block_hash')];
      if (keys.length > 1) return problem(400, 'give block_number or block_hash, not both');
      const txs = keys[0] === undefined ? allTxs() : blockAt(keys[0])?.txs;
      return txs ? txPage(txs) : problem(404);
    }
    case 'account': {
      if (part !== 'txs') return problem(404);
      const [from, to] = [Number(query.get('from') ?? -1), Number(query.get('to') ?? Infinity)];
      return txPage(
        allTxs().filter((tx) => involves(tx, [name]) && tx.date > from && tx.date < to),
      );
    }
    case 'tx': {
      const tx = allTxs().find(({ id }) => id === name);
      if (!tx || part !== 'confirmations') return found(tx && confirmed(tx));
      const { confirmations } = confirmed(tx);
      return found({ current_height: head.number, tx_id: tx.id, confirmations });
    }
    default:
      return problem(404);
  }
}
