import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import {
  deployFactory,
  deployToken,
  lacksPostgres,
  PAIR_ABI,
  type Postgres,
  startAnvil,
  startPostgres,
} from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { startFaultProxy } from '@millrace/testing';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { fileWith, freshPath, start } from '../../fixtures/cli.js';

const TRANSFER = 'event Transfer(address indexed from, address indexed to, uint256 value)';
const APPROVAL = 'event Approval(address indexed owner, address indexed spender, uint256 value)';
const SUPPLY = 10n ** 30n;
const AMOUNT = 2n ** 70n + 1n;
/** A range that lies this deep ends at once, with no wait for the node to settle. */
const DEEP = 150;

/** anvil, with a token that is minted in block 1 and has one transfer in each of blocks 2 and 3. */
async function chain() {
  const anvil = owned(await startAnvil());
  const token = await deployToken(anvil);
  for (const to of token.accounts.slice(1, 3)) await token.transfer(to, AMOUNT);
  const events = (line: string, abi = `${TRANSFER}\n${APPROVAL}`) =>
    start(['evm', 'events', '--url', anvil.url, '--abi', fileWith(abi), ...line.split(' ')]);
  return { anvil, token, events };
}

const refusal = (cause: string, code = 2) => ({ code, stderr: expect.stringContaining(cause) });

describe('printing', () => {
  it('decodes the events of an address, and resumes from a checkpoint', async () => {
    const { anvil, token, events } = await chain();
    await anvil.rpc('anvil_mine', DEEP);
    const command = `--address ${token.address} --from 2 --checkpoint ${freshPath()}`;
    const [from, to] = token.accounts;
    expect((await events(`${command} --to 2`).done).records).toMatchObject([
      { eventName: 'Transfer', args: { from, to, value: AMOUNT }, blockNumber: 2 },
    ]);
    expect((await events(`${command} --to 3`).done).records).toMatchObject([{ blockNumber: 3 }]);
  });

  it('chooses events and their indexed arguments by --topic', async () => {
    const { anvil, token, events } = await chain();
    await anvil.rpc('anvil_mine', DEEP);
    const heightsFor = async (topics: string) =>
      (await events(`--from 0 --to 3 ${topics}`).done).records.map((event) => event.blockNumber);
    const padded = `0x${token.accounts[1]!.slice(2).padStart(64, '0')}`;
    expect(await heightsFor('--topic Approval')).toEqual([]);
    expect(await heightsFor(`--topic Transfer --topic any --topic ${token.accounts[2]}`)).toEqual([
      3,
    ]);
    expect(
      await heightsFor(`--topic Transfer(address,address,uint) --topic any --topic ${padded}`),
    ).toEqual([2]);
    expect(await events('--topic Trasnfer').done).toMatchObject(
      refusal('It has Approval, Transfer'),
    );
    expect(await events(`--topic any --topic ${padded}`).done).toMatchObject(
      refusal('--topic number 2 is not one indexed argument in Approval, Transfer'),
    );
  });

  it('gives each argument a column in CSV', async () => {
    const { anvil, events } = await chain();
    const factory = await deployFactory(anvil);
    await factory.swap(await factory.createPair(), AMOUNT);
    const abi = PAIR_ABI.join('\n').replace('sender', 'address_').replace('reserve1', 'logIndex');
    const [heading, sync, swap] = (await events('--from 6 --to 6 --format csv', abi).done).lines;
    expect(heading).toBe(
      'blockNumber,blockTimestamp,logIndex,transactionHash,address,eventName,reserve0,args.logIndex,address_,amount0In,amount1In,amount0Out,amount1Out,to,reverted',
    );
    expect(sync).toMatch(/^6,\d{10},0,0x\w{64},0x\w{40},Sync,\d+,\d+,,,,,,,false$/);
    expect(swap).toMatch(new RegExp(`,Swap,,,0x\\w{40},${AMOUNT},`));
  });

  it('tells of a log that does not fit the ABI, even with --quiet', async () => {
    const { events } = await chain();
    const result = await events('--from 3 --to 3 -q', 'Transfer(address,address,uint256)').done;
    expect(result).toMatchObject({
      lines: [],
      stderr: expect.stringMatching(/bad-frame.*Transfer/),
    });
  });
});

describe.skipIf(lacksPostgres())('--into a PostgreSQL server', () => {
  let server: Postgres;
  beforeAll(async () => {
    server = await startPostgres('fsync=off');
  });
  afterAll(() => server.close());

  async function select(text: string) {
    const client = new pg.Client({ connectionString: server.url });
    await client.connect();
    return (await client.query(text).finally(() => client.end())).rows;
  }

  it('makes a table for each event, and resumes across a reorg', async () => {
    const { anvil, token, events } = await chain();
    const command = `--address ${token.address} --from 0 --into ${server.url}`;
    const first = await events(`${command} --to 3`).done;
    expect(first).toMatchObject({ code: 0, lines: [] });
    expect(first.stderr).toMatch(/writing to approval, transfer[^]*stored 3 events, to block 3$/);
    const block = await anvil.rpc<any>('eth_getBlockByNumber', '0x2', false);
    expect(await select('SELECT * FROM transfer WHERE block_number = 2')).toEqual([
      {
        block_number: '2',
        block_timestamp: new Date(1000 * block.timestamp),
        log_index: '0',
        transaction_hash: block.transactions[0],
        address: token.address,
        from: token.accounts[0],
        to: token.accounts[1],
        value: String(AMOUNT),
      },
    ]);
    expect(await select('SELECT * FROM approval')).toEqual([]);
    // This text is stored, so a later release must write the same.
    expect(await select('SELECT source FROM millrace_checkpoints')).toEqual([
      { source: `evm events of ABI 9b94b0c6; address ${token.address}; chain 31337` },
    ]);

    await anvil.rpc('anvil_reorg', 1, [[token.transferCall(token.accounts[4]!, 7n), 0]]);
    await token.transfer(token.accounts[4]!, 8n);
    expect((await events(`${command} --to 4`).done).code).toBe(0);
    const rows = await select('SELECT value FROM transfer ORDER BY block_number');
    expect(rows.map(({ value }) => BigInt(value))).toEqual([SUPPLY, AMOUNT, 7n, 8n]);
  });

  it('refuses to go on with other addresses or another ABI, and a second writer', async () => {
    const { token, events } = await chain();
    const into = `--from 0 --into ${server.url} --schema guarded`;
    const first = events(into);
    await first.said('writing to');
    expect(await events(into).done).toMatchObject(refusal('Another writer has'));
    first.child.kill('SIGINT');
    expect(await first.done).toMatchObject(refusal('stored 3 events', 130));
    expect(await events(`${into} --address ${token.address}`).done).toMatchObject(
      refusal('was filled from'),
    );
    const otherShape = `${TRANSFER.replace('uint256', 'uint256 indexed')}\n${APPROVAL}`;
    expect(await events(into, otherShape).done).toMatchObject(refusal('was filled from'));
  });

  it('outlasts an outage of the database, and moves its checkpoint without events', async () => {
    const { anvil, token, events } = await chain();
    const proxy = owned(await startFaultProxy({ target: server.url }));
    const { said, done } = events(`--from 0 --to 300 --into ${proxy.url} --schema outage`);
    await said('writing to');
    proxy.refuse();
    await token.transfer(token.accounts[1]!, 1n);
    await said('retry 4');
    await anvil.rpc('anvil_mine', 296);
    proxy.restore();
    expect((await done).code).toBe(0);
    expect(await select('SELECT 1 FROM outage.transfer')).toHaveLength(4);
    expect(
      await select(`SELECT checkpoint->'number' AS at FROM outage.millrace_checkpoints`),
    ).toEqual([{ at: 300 }]);
  });

  it('names a wrong password, URL or port, and shows no password', async () => {
    const { events } = await chain();
    const proxy = owned(await startFaultProxy({ target: server.url }));
    proxy.refuse();
    for (const [into, cause, code] of [
      [server.url.replace('@', 'hunter2@'), 'password authentication failed', 4],
      [server.url.replace('@', '#hunter2@'), 'write # as %23', 2],
      [server.url.replace('postgres:', 'mysql:'), 'must be a postgres:// URL or a folder', 2],
      [proxy.url, 'Cannot reach the database', 3],
    ] as const) {
      const result = await events(`--into ${into}`).done;
      expect(result).toMatchObject(refusal(cause, code));
      expect(result.stderr).not.toMatch(/hunter2|sesame/);
    }
  });
});

describe('--into a folder', () => {
  it(
    'keeps others out, and resumes after a kill at its creation or later',
    { timeout: 180_000 },
    async () => {
      const { token, events } = await chain();
      const folder = freshPath();
      const command = `--from 0 --into ${folder}`;
      const unborn = events(command);
      await vi.waitFor(() => expect(existsSync(join(folder, 'PG_VERSION'))).toBe(true), {
        timeout: 100_000,
        interval: 2,
      });
      unborn.child.kill('SIGKILL');
      await unborn.done;

      const first = events(command);
      await first.said('writing to');
      expect(await events(command).done).toMatchObject(refusal(`process ${first.child.pid}, has`));
      first.child.kill('SIGKILL');
      await first.done;
      await token.transfer(token.accounts[1]!, 5n);
      expect((await events(`${command} --to 4`).done).code).toBe(0);

      expect(readdirSync(folder).filter((name) => name.startsWith('millrace'))).toEqual([]);
      const db = owned(await PGlite.create(folder));
      const { rows } = await db.query<any>('SELECT value FROM transfer ORDER BY block_number');
      expect(rows.map(({ value }) => BigInt(value))).toEqual([SUPPLY, AMOUNT, AMOUNT, 5n]);
    },
  );

  it('touches no folder that holds other files, and makes none for a bad command', async () => {
    const { events } = await chain();
    const folder = freshPath();
    expect(await events(`--into ${folder} --address 0x12`).done).toMatchObject(refusal('address'));
    expect(await events(`--into ${folder} --format csv`).done).toMatchObject(
      refusal('cannot be used'),
    );
    mkdirSync(folder);
    writeFileSync(join(folder, 'notes.txt'), '');
    expect(await events(`--into ${folder}`).done).toMatchObject(refusal('holds other files'));
    expect(readdirSync(folder)).toEqual(['notes.txt']);
    expect(await events(`--into ${fileWith('')}`).done).toMatchObject(refusal('as a folder'));
  });
});
