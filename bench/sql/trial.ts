// Fills the table `transfer` in one way, in a process of its own, and prints the figures as JSON.
import { createEvm } from '@millrace/evm';
import { events } from '@millrace/evm/events';
import { type Commit, syncTables } from '@millrace/sql';
import { eventTables } from '@millrace/sql/events';
import pg from 'pg';
import { lastValueFrom } from 'rxjs';
import { blocksOfTransfers, ERC20, timestampOf, TOKEN, TRANSFERS } from './transfers.js';

export interface Figures {
  readonly seconds: number;
  /** Of this process, on all its threads. */
  readonly cpuSeconds: number;
  /** The live heap and buffers in MB, after each tenth of the transfers. */
  readonly memory?: number[];
}

export type Way = keyof typeof WAYS;

const BATCH = 5000;
const TYPES = ['bigint', 'timestamptz', 'bigint', 'text', 'text', 'text', 'text', 'numeric'];
const [way, connectionString, url = '', lastHeight] = process.argv.slice(2);
const db = new pg.Pool({ connectionString });

async function timed(work: () => Promise<void>): Promise<Figures> {
  const start = performance.now();
  const cpuAtStart = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(cpuAtStart);
  return { seconds: (performance.now() - start) / 1000, cpuSeconds: (user + system) / 1e6 };
}

/** The calls that the manual shows, with their defaults. */
async function index(onCommit: (commit: Commit) => void): Promise<void> {
  const eth = createEvm({ url });
  const token = { abi: ERC20, address: TOKEN };
  await syncTables({
    db,
    from: 1,
    stream: (resume) => events(eth, { ...token, to: Number(lastHeight), ...resume }),
    tables: eventTables(token),
  }).forEach(onCommit);
  eth.close();
}

/** The stream alone, which no writer behind it can outrun. */
async function readOnly(): Promise<void> {
  const eth = createEvm({ url });
  const events$ = events(eth, { abi: ERC20, address: TOKEN, from: 1, to: Number(lastHeight) });
  await lastValueFrom(events$);
  eth.close();
}

async function watchMemory(): Promise<Figures> {
  const memory: number[] = [];
  let stored = 0;
  function onCommit({ inserted }: Commit): void {
    stored += inserted;
    if (stored < ((memory.length + 1) * TRANSFERS) / 10) return;
    globalThis.gc?.();
    const { heapUsed, external } = process.memoryUsage();
    memory.push((heapUsed + external) / 1e6);
  }
  return { ...(await timed(() => index(onCommit))), memory };
}

/** Times only the statements. Their values are all in memory before the clock starts. */
async function insertReadyMade(toQuery: (rows: string[][]) => pg.QueryConfig): Promise<Figures> {
  await db.query(`
    CREATE TABLE transfer (block_number bigint, block_timestamp timestamptz, log_index bigint,
      transaction_hash text, address text, "from" text, "to" text, value numeric);
    CREATE INDEX ON transfer (block_number)`);
  const rows = [...blocksOfTransfers()].flat().map((transfer) => {
    const { height, logIndex, transactionHash, from, to, value } = transfer;
    const time = new Date(1000 * timestampOf(height)).toISOString();
    return [height, time, logIndex, transactionHash, TOKEN, from, to, value].map(String);
  });
  const queries: pg.QueryConfig[] = [];
  while (rows.length) queries.push(toQuery(rows.splice(0, BATCH)));
  globalThis.gc?.();
  return timed(async () => {
    for (const query of queries) await db.query(query);
  });
}

function asValues(rows: string[][]): pg.QueryConfig {
  const tuples = rows.map((row, at) => row.map((_, column) => `$${at * row.length + column + 1}`));
  const text = `INSERT INTO transfer VALUES ${tuples.map((tuple) => `(${tuple.join()})`).join()}`;
  return { text, values: rows.flat() };
}

function asArrays(rows: string[][]): pg.QueryConfig {
  const arrays = TYPES.map((type, column) => `unnest($${column + 1}::${type}[])`);
  const values = TYPES.map((_, column) => rows.map((row) => row[column]));
  return { text: `INSERT INTO transfer SELECT ${arrays.join()}`, values };
}

/** Leaves the client nothing to do but send, so this is the pace of the server alone. */
function asArrayText(rows: string[][]): pg.QueryConfig {
  const { text, values = [] } = asArrays(rows);
  return { text, values: values.map((cells: string[]) => `{${cells.join()}}`) };
}

const WAYS = {
  millrace: () => timed(() => index(() => undefined)),
  memory: watchMemory,
  stream: () => timed(readOnly),
  values: () => insertReadyMade(asValues),
  arrays: () => insertReadyMade(asArrays),
  arrayText: () => insertReadyMade(asArrayText),
};

console.log(JSON.stringify(await WAYS[way as Way]()));
await db.end();
