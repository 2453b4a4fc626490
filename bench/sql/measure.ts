// A million ERC-20 transfers from a node into PostgreSQL, beside plain inserts of the same rows.
import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startPostgres } from '@millrace/support';
import pg from 'pg';
import { bundle, median, NODE_FLAGS } from '../harness.js';
import { TRANSFERS } from './transfers.js';
import type { Figures, Way } from './trial.js';

const ROUNDS = Number(process.env.ROUNDS ?? 3);

const LABELS = {
  millrace: '`events` and `syncTables`, from the node',
  stream: '`events` alone, with nothing stored',
  values: 'Ready-made rows, as `INSERT … VALUES`',
  arrays: 'Ready-made rows, as arrays for `unnest`',
  arrayText: 'The same, already written as text: the server alone',
};

/** Equal for two tables that hold the same rows. */
const DIGEST = `SELECT count(*) || ' ' || sum(hashtext(transfer::text)) AS digest FROM transfer`;

function tabulate(results: Map<Way, Figures[]>, memory: number[]): string {
  const medianOf = (way: string, figure: 'seconds' | 'cpuSeconds'): number =>
    median(results.get(way as Way)?.map((figures) => figures[figure]) ?? []);
  const rateOf = (way: string): number => TRANSFERS / medianOf(way, 'seconds');
  const rows = Object.entries(LABELS).map(([way, label]) => {
    const rate = (Math.round(rateOf(way) / 1000) * 1000).toLocaleString('en-US');
    const share = (rateOf('millrace') / rateOf(way)).toFixed(2);
    const cpu = ((1e6 * medianOf(way, 'cpuSeconds')) / TRANSFERS).toFixed(1);
    return `| ${label} | ${rate} | ${share} | ${cpu} µs |`;
  });
  return [
    `| ${TRANSFERS.toLocaleString('en-US')} transfers | A second | Millrace's share of that | Client's CPU for each |`,
    '| --- | --- | --- | --- |',
    ...rows,
    '',
    `Live memory after each tenth, in MB: ${memory.map((mb) => mb.toFixed(0)).join(', ')}`,
  ].join('\n');
}

/** Gives a Markdown table. The server has its default settings, `fsync` among them. */
export async function measureSql(): Promise<string> {
  const program = await bundle(join(import.meta.dirname, 'trial.ts'), 'sql-trial');
  const node = fork(join(import.meta.dirname, 'node.ts'));
  const [chain] = (await once(node, 'message')) as [{ url: string; lastHeight: number }];
  const postgres = await startPostgres();
  const db = new pg.Client({ connectionString: postgres.url });
  const digests = new Set<string | undefined>();

  async function run(way: Way): Promise<Figures> {
    await db.query('DROP TABLE IF EXISTS transfer');
    await db.query('CHECKPOINT');
    const args = [...NODE_FLAGS, program, way, postgres.url, chain.url, String(chain.lastHeight)];
    const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 600_000 });
    if (way !== 'stream') digests.add((await db.query<{ digest: string }>(DIGEST)).rows[0]?.digest);
    if (digests.size > 1) throw new Error(`${way} stored other rows than the ways before it`);
    return JSON.parse(stdout) as Figures;
  }

  try {
    await db.connect();
    const results = new Map(Object.keys(LABELS).map((way) => [way as Way, [] as Figures[]]));
    for (let round = 0; round < ROUNDS; round++) {
      for (const [way, figures] of results) figures.push(await run(way));
    }
    const { memory = [] } = await run('memory');
    return tabulate(results, memory);
  } finally {
    node.disconnect();
    await db.end();
    await postgres.close();
  }
}
