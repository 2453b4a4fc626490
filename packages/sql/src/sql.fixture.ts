import { PGlite } from '@electric-sql/pglite';
import { type BlockLink, type ChainOptions, followChain } from '@millrace/chain';
import { lacksPostgres, type Postgres, startPostgres, watch } from '@millrace/support';
import pg from 'pg';
import { of, Subject } from 'rxjs';
import { afterAll, beforeAll, describe, expect, onTestFinished } from 'vitest';
import { type Commit, type SyncOptions, syncTables } from './index.js';

export interface Payment {
  blockNumber: number;
  id: string;
  memo: string;
  amount: bigint;
}
type Block = BlockLink & { payments: Payment[] };

/** A chain in memory, followed by the real follower. Like anvil, it forgets orphans. */
export function paymentChain() {
  const heads$ = new Subject<Block>();
  const blocks: Block[] = [];
  let mined = 0;

  function mine(...payments: Partial<Payment>[]) {
    const number = blocks.length;
    const hash = `block ${++mined}`;
    const block = {
      number,
      hash,
      parentHash: blocks.at(-1)?.hash ?? 'none',
      payments: payments.map((given, index) => ({
        blockNumber: number,
        id: `${mined}.${index}`,
        memo: '',
        amount: 1n,
        ...given,
      })),
    };
    blocks.push(block);
    heads$.next(block);
  }
  const source = {
    heads$,
    history: {
      latest: () => of(blocks.at(-1)!),
      headerAt: (height: number) => of(blocks[height] ?? null),
      pollIntervalMs: 20,
    },
    recordsOf: (block: Block) => of(block.payments),
  };
  mine();

  return {
    mine,
    /** Mines a block for each count, with that many payments. */
    mineBlocks: (...counts: number[]) => counts.forEach((count) => mine(...Array(count).fill({}))),
    orphan: (depth: number) => void blocks.splice(-depth),
    payments: (options: ChainOptions) => followChain(source, options),
    tip: () => blocks.at(-1)!,
    ids: () => blocks.flatMap(({ payments }) => payments.map(({ id }) => id)).sort(),
  };
}
export type PaymentChain = ReturnType<typeof paymentChain>;

export const payment = {
  columns: { id: 'text', memo: 'text', amount: 'numeric' },
  row: (record: Payment) => record,
} as const;

type Db = pg.Pool | PGlite;
let schemas = 0;

/** A chain, and a schema of its own in which to keep its tables. */
export function setUp(db: Db) {
  const chain = paymentChain();
  const schema = `test_${++schemas}`;
  const select = async (text: string) =>
    (await (db as pg.Pool).query(text.replaceAll('$.', `${schema}.`))).rows;

  function sync(options: Partial<SyncOptions<any, any>> = {}) {
    const notices$ = new Subject<string>();
    const notices = watch(notices$);
    const commits = watch<Commit>(
      syncTables({
        db,
        schema,
        from: 0,
        stream: chain.payments,
        tables: { payment },
        retry: { initialDelayMs: 10, maxDelayMs: 50 },
        notify: ({ message }) => notices$.next(message),
        ...options,
      }),
    );
    const stop = () => commits.subscription.unsubscribe();
    onTestFinished(stop);
    const isAtTip = (checkpoint?: Commit['checkpoint']) =>
      checkpoint?.hash === chain.tip().hash && !checkpoint.delivered;
    return {
      ...commits,
      stop,
      notices,
      caughtUp: () => commits.until((values) => isAtTip(values.at(-1)?.checkpoint)),
    };
  }

  return {
    chain,
    schema,
    /** Runs a statement, in which `$.` stands for the schema. */
    select,
    sync,
    /** Brings the tables up to the tip, and stops. */
    syncOnce: async (options?: Partial<SyncOptions<any, any>>) => {
      const running = sync(options);
      await running.caughtUp();
      running.stop();
      return running;
    },
    ids: async (table = 'payment') =>
      (await select(`SELECT id FROM $.${table}`)).map(({ id }) => id).sort(),
  };
}

export function openPool(connectionString: string, options?: pg.PoolConfig) {
  // An idle connection errors when a test stops the server.
  return new pg.Pool({ connectionString, ...options }).on('error', () => undefined);
}

export function onPostgres(suite: (pool: () => pg.Pool, server: () => Postgres) => void) {
  describe.skipIf(lacksPostgres())('on a PostgreSQL server', () => {
    let server: Postgres;
    let pool: pg.Pool;
    beforeAll(async () => {
      server = await startPostgres('fsync=off');
      pool = openPool(server.url);
    });
    afterAll(async () => {
      await pool.end();
      await server.close();
    });
    suite(
      () => pool,
      () => server,
    );
  });
}

export function onEachDatabase(suite: (db: () => Db) => void) {
  onPostgres(suite);
  describe('on PGlite', () => {
    let db: PGlite;
    beforeAll(async () => {
      db = await PGlite.create();
    });
    afterAll(() => db.close());
    suite(() => db);
  });
}

export const refusal = (text: string) => ({
  code: 'INVALID_ARGUMENT',
  message: expect.stringContaining(text),
});
