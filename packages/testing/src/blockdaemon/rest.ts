/** The Universal API's REST routes for blocks and transactions. */
import type { ChainFacts } from './protocols.js';
import {
  identifierOf,
  involvesAddress,
  movesAsset,
  type SimulatedBlockdaemonBlock as Block,
  type SimulatedBlockdaemonTx as Tx,
} from './chain.js';

export interface Answer {
  readonly status: number;
  readonly body: unknown;
}

/** The `type` and `title` that an error body has for each status. */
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

const found = (body: unknown): Answer => ({ status: 200, body });

const toPageToken = (offset: number): string => Buffer.from(`offset>${offset}`).toString('base64');

/** The offset in a page token, or `NaN` if the token is not one of ours. */
function offsetIn(token: string): number {
  const text = Buffer.from(token, 'base64').toString();
  return Number(/^offset>(\d+)$/.exec(text)?.[1]);
}

function page(oldestFirst: readonly unknown[], query: URLSearchParams): Answer {
  const size = Number(query.get('page_size') ?? 25);
  const order = query.get('order') ?? 'desc';
  if (!Number.isInteger(size) || size < 1 || size > 100) return problem(400, 'invalid page_size');
  if (order !== 'asc' && order !== 'desc') return problem(400, 'invalid order');
  const token = query.get('page_token');
  const start = token ? offsetIn(token) : 0;
  if (Number.isNaN(start)) return problem(403);

  const ordered = order === 'asc' ? oldestFirst : oldestFirst.toReversed();
  const end = start + size;
  const data = ordered.slice(start, end);
  const meta = end < ordered.length ? { paging: { next_page_token: toPageToken(end) } } : null;
  return found({ total: data.length, data, meta });
}

export interface RestView {
  readonly facts: ChainFacts;
  /** The chain as REST knows it, oldest first. Orphans are forgotten. */
  readonly blocks: readonly Block[];
  readonly maxBlockTxs: number;
}

const headOf = ({ blocks }: RestView): Block => blocks.at(-1) as Block;
const allTxs = ({ blocks }: RestView): Tx[] => blocks.flatMap(({ txs }) => txs);

/** `key` is a hash, a height, or `current` or `-1` for the head. */
function findBlock(view: RestView, key: string): Block | undefined {
  if (key === 'current' || key === '-1') return headOf(view);
  return view.blocks.find(({ id, number }) => id === key || String(number) === key);
}

function withConfirmations(view: RestView, tx: Tx): Tx & { confirmations: number } {
  return { ...tx, confirmations: headOf(view).number - tx.block_number + 1 };
}

function txPage(view: RestView, txs: readonly Tx[], query: URLSearchParams): Answer {
  const { facts } = view;
  if (!facts.listsTxs) return problem(404);
  const assets = facts.filtersAssets ? query.get('assets')?.split(',') : undefined;
  const listed = txs
    .filter((tx) => !assets || movesAsset(tx, assets, facts))
    .map((tx) => withConfirmations(view, tx));
  return page(listed, query);
}

/** `/sync/block_number` and `/sync/block_id` */
function getSync(view: RestView, field: string): Answer {
  if (field === 'block_number') return found(headOf(view).number);
  if (field === 'block_id') return found(headOf(view).id);
  return problem(404);
}

/** `/block_identifier/{key}` */
function getIdentifier(view: RestView, key: string): Answer {
  const block = findBlock(view, key);
  return block ? found(identifierOf(block)) : problem(404);
}

/** `/block/{key}` */
function getBlock(view: RestView, key: string): Answer {
  const block = findBlock(view, key);
  if (!block) return problem(404);
  // As in the vendor's example, these transactions lack their height.
  const txs = block.txs.slice(0, view.maxBlockTxs).map(({ block_number, ...tx }) => tx);
  return found({ ...block, txs });
}

/** `/txs`, of one block or of the whole chain */
function listTxs(view: RestView, query: URLSearchParams): Answer {
  const keys = [...query.getAll('block_number'), ...query.getAll('block_hash')];
  if (keys.length > 1) return problem(400, 'give block_number or block_hash, not both');
  const [key] = keys;
  const txs = key === undefined ? allTxs(view) : findBlock(view, key)?.txs;
  return txs ? txPage(view, txs, query) : problem(404);
}

/** `/account/{address}/txs`, strictly between the Unix times `from` and `to` */
function listAccountTxs(view: RestView, address: string, query: URLSearchParams): Answer {
  const from = Number(query.get('from') ?? -1);
  const to = Number(query.get('to') ?? Infinity);
  const txs = allTxs(view).filter(
    (tx) => involvesAddress(tx, [address]) && tx.date > from && tx.date < to,
  );
  return txPage(view, txs, query);
}

/** `/tx/{id}` and `/tx/{id}/confirmations` */
function getTx(view: RestView, id: string, part: string): Answer {
  const tx = allTxs(view).find((each) => each.id === id);
  if (!tx) return problem(404);
  const confirmed = withConfirmations(view, tx);
  if (part !== 'confirmations') return found(confirmed);
  const { confirmations } = confirmed;
  return found({ current_height: headOf(view).number, tx_id: id, confirmations });
}

/** Answers a GET for `path`, which is relative to the protocol and network. */
export function answerRest(view: RestView, path: string, query: URLSearchParams): Answer {
  const [, resource, key = '', part = ''] = path.split('/');
  switch (resource) {
    case 'sync':
      return getSync(view, key);
    case 'block_identifier':
      return getIdentifier(view, key);
    case 'block':
      return getBlock(view, key);
    case 'block_identifiers':
      return view.facts.listsBlocks ? page(view.blocks.map(identifierOf), query) : problem(404);
    case 'txs':
      return listTxs(view, query);
    case 'account':
      return part === 'txs' ? listAccountTxs(view, key, query) : problem(404);
    case 'tx':
      return getTx(view, key, part);
    default:
      return problem(404);
  }
}
