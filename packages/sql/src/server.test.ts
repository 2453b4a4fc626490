import { exec } from 'node:child_process';
import { promisify } from 'node:util';
import { findProgram, lacks } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startFaultProxy } from '@millrace/testing';
import type pg from 'pg';
import { tap } from 'rxjs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { onPostgres, openPool, setUp } from '../fixtures/sql.js';

function ownedPool(url: string, options?: pg.PoolConfig) {
  const pool = openPool(url, options);
  onTestFinished(() => pool.end());
  return pool;
}

const saying = (text: string) => (lines: string[]) => lines.some((line) => line.includes(text));

onPostgres((pool, server) => {
  it('outlasts a crash of the server', async () => {
    const { chain, sync, ids } = setUp(pool());
    chain.mineBlocks(3, 3);
    const running = sync();
    await running.caughtUp();
    await server().crash();
    chain.orphan(1);
    chain.mineBlocks(2, 2);
    await running.notices.until(saying('ECONNREFUSED'));
    await server().restart();
    await running.caughtUp();
    expect(await ids()).toEqual(chain.ids());
  });

  it('outlasts a silent link, behind which its old connection still has the lock', async () => {
    const { chain, sync, ids } = setUp(pool());
    const proxy = owned(await startFaultProxy({ target: server().url }));
    chain.mineBlocks(1);
    const running = sync({ db: ownedPool(proxy.url), timeoutMs: 2000 });
    await running.caughtUp();
    proxy.silence();
    proxy.restore();
    chain.mineBlocks(2);
    await running.caughtUp();
    expect(running.notices.values).toContainEqual(expect.stringContaining('did not answer'));
    expect(await ids()).toEqual(chain.ids());
  });

  it.each(['before', 'after'])('stores a batch once if cut off %s its commit', async (moment) => {
    const { chain, sync, ids } = setUp(pool());
    const db = ownedPool(server().url);
    let cutsNextInsert = false;
    db.on('connect', (client: any) => {
      const query = client.query.bind(client);
      client.query = async (text: string, values: unknown[]) => {
        if (!text.includes('INSERT') || !cutsNextInsert) return query(text, values);
        cutsNextInsert = false;
        if (moment === 'after') await query(text, values);
        client.connection.stream.destroy();
        return query('SELECT 1');
      };
    });
    chain.mineBlocks(1);
    const running = sync({ db });
    await running.caughtUp();
    cutsNextInsert = true;
    chain.mineBlocks(1);
    await running.notices.until(saying(`resuming at block ${moment === 'after' ? 2 : 1}`));
    chain.mineBlocks(1);
    await running.caughtUp();
    expect(await ids()).toEqual(chain.ids());
  });

  it('holds the stream back while the database is slow', async () => {
    const { chain, schema, sync, ids } = setUp(pool());
    chain.mineBlocks(1);
    let received = 0;
    const stream = (resume: any) => chain.payments(resume).pipe(tap(() => received++));
    const running = sync({ stream, maxBatch: 100 });
    await running.caughtUp();
    const blocker = await pool().connect();
    await blocker.query(`BEGIN; LOCK ${schema}.payment`);
    chain.mineBlocks(1000, 1000);
    const waiters = () => pool().query('SELECT 1 FROM pg_locks WHERE NOT granted');
    await vi.waitFor(async () => expect((await waiters()).rowCount).toBe(1), { timeout: 30_000 });
    const readAhead = received - 1;
    blocker.release(true);
    await running.caughtUp();
    expect(readAhead).toBeLessThanOrEqual(200);
    expect(await ids()).toEqual(chain.ids());
  });

  it('gives way to a writer that took over during its outage', async () => {
    const { chain, sync, ids } = setUp(pool());
    const proxy = owned(await startFaultProxy({ target: server().url }));
    chain.mineBlocks(1);
    const first = sync({ db: ownedPool(proxy.url), timeoutMs: 2000 });
    await first.caughtUp();
    proxy.refuse();
    chain.mineBlocks(1);
    const second = sync();
    await second.caughtUp();
    proxy.restore();
    expect(await first.ended).toMatchObject({ message: expect.stringContaining('Another writer') });
    chain.mineBlocks(1);
    await second.caughtUp();
    expect(await ids()).toEqual(chain.ids());
  });

  it('fails at once for a wrong password or database, and after maxRetries for no server', async () => {
    const { sync } = setUp(pool());
    const failureAt = (url: string) => sync({ db: ownedPool(url), retry: { maxRetries: 1 } }).ended;
    const refused: any = await failureAt(server().url.replace('@', '-hunter2@'));
    expect(refused).toMatchObject({ code: 'UNAUTHORIZED', serverCode: '28P01' });
    expect(refused.message).not.toContain('hunter2');
    expect(await failureAt(`${server().url}_typo`)).toMatchObject({ serverCode: '3D000' });
    const proxy = owned(await startFaultProxy({ target: server().url }));
    proxy.refuse();
    expect(await failureAt(proxy.url)).toMatchObject({ code: 'RETRIES_EXHAUSTED' });
  });

  it.skipIf(lacks('pg_dump', findProgram('pg_dump')))('resumes in a restored dump', async () => {
    const { chain, schema, syncOnce } = setUp(pool());
    const { url } = server();
    chain.mineBlocks(1, 1);
    await syncOnce();
    await pool().query('CREATE DATABASE postgres_copy');
    await promisify(exec)(`pg_dump --schema ${schema} ${url} | psql ${url}_copy`);
    chain.mineBlocks(1);
    const db = ownedPool(`${url}_copy`);
    expect((await syncOnce({ db })).notices.values).toEqual(['resuming at block 2']);
    expect((await db.query(`SELECT 1 FROM ${schema}.payment`)).rowCount).toBe(3);
  });

  it('needs no right but to write, once the tables are there', async () => {
    const { chain, schema, select, syncOnce, ids } = setUp(pool());
    chain.mineBlocks(1);
    await syncOnce();
    await select(`CREATE ROLE modest LOGIN PASSWORD 'modest'`);
    await select(`GRANT USAGE ON SCHEMA ${schema} TO modest`);
    await select(
      `GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA ${schema} TO modest`,
    );
    chain.mineBlocks(1);
    await syncOnce({ db: ownedPool(server().url.replace(/\/\/.*@/, '//modest:modest@')) });
    expect(await ids()).toEqual(chain.ids());
  });

  it('refuses a database that could not store every text', async () => {
    await pool().query(`CREATE DATABASE postgres_latin ENCODING 'LATIN1' TEMPLATE template0`);
    expect(await setUp(ownedPool(`${server().url}_latin`)).sync().ended).toMatchObject({
      code: 'UNSUPPORTED',
      message: expect.stringContaining('LATIN1'),
    });
  });

  it("uses the search path's schema, whatever parsers the pool has, and gives its connection back", async () => {
    const { chain, schema, select, syncOnce, ids } = setUp(pool());
    await select(`CREATE SCHEMA ${schema}`);
    const TEXT_TYPE = 25;
    const getTypeParser = (type: number) => (text: string) =>
      type === TEXT_TYPE ? text : Symbol(text);
    const db = ownedPool(server().url, {
      options: `-c search_path=${schema}`,
      types: { getTypeParser },
      max: 1,
    });
    for (const count of [1, 2]) {
      chain.mineBlocks(count);
      await syncOnce({ db, schema: undefined });
    }
    expect(await ids()).toEqual(chain.ids());
  });

  it('lets writers of different tables start at the same moment', async () => {
    const { chain, syncOnce, ids } = setUp(pool());
    chain.mineBlocks(2);
    const table = { columns: { id: 'text' }, row: (record: object) => record };
    const names = ['a', 'b', 'c', 'd'];
    await Promise.all(names.map((name) => syncOnce({ tables: { [name]: table } })));
    for (const name of names) expect(await ids(name)).toEqual(chain.ids());
  });
});
