// Checked by the compiler, and never run.
import type { PGlite } from '@electric-sql/pglite';
import type { Evm } from '@millrace/evm';
import { events } from '@millrace/evm/events';
import type pg from 'pg';
import { syncTables } from '../src/index.js';

declare const eth: Evm;
declare const pool: pg.Pool;
declare const client: pg.Client;
declare const embedded: PGlite;

const abi = ['event Paid(address to, uint256 amount)'] as const;

syncTables({
  db: pool,
  from: 0,
  stream: (resume) => events(eth, { abi, ...resume }),
  tables: {
    good: { columns: { to: 'text', amount: 'numeric' }, row: ({ args }) => args },
    // @ts-expect-error: a text column does not take a bigint
    mistyped: { columns: { amount: 'text' }, row: ({ args }) => args },
    // @ts-expect-error: the row lacks a column
    lacking: { columns: { payer: 'text' }, row: ({ args }) => args },
  },
});

const blocks = { block: { columns: {}, row: () => ({}) } };
syncTables({ db: embedded, from: 0, stream: eth.blocks, tables: blocks });
// @ts-expect-error: a Client cannot connect again
syncTables({ db: client, from: 0, stream: eth.blocks, tables: blocks });
