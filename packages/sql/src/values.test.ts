import fc from 'fast-check';
import { expect, it } from 'vitest';
import { onEachDatabase, type Payment, refusal, setUp } from '../fixtures/sql.js';

onEachDatabase((db) => {
  it('keeps each type exact', async () => {
    const { chain, syncOnce, select } = setUp(db());
    chain.mineBlocks(1);
    const columns = {
      most: 'numeric',
      least: 'numeric',
      price: 'numeric',
      long: 'bigint',
      short: 'integer',
      flag: 'boolean',
      mined: 'timestamptz',
      seen: 'timestamptz',
      list: 'jsonb',
      absent: 'text',
    };
    const row = () => ({
      most: 2n ** 256n - 1n,
      least: -(2n ** 255n),
      price: '0.10',
      long: 2n ** 63n - 1n,
      short: 0,
      flag: false,
      mined: 1_700_000_001,
      seen: new Date(1_700_000_001_234),
      list: [2n ** 200n, { 'a\0': '"\\\0\ud800' }],
      absent: undefined,
    });
    await syncOnce({ tables: { every: { columns, row } } });
    expect(
      await select(`SELECT most::text, least::text, price::text, long::text,
          short, flag, mined, seen, list, absent FROM $.every`),
    ).toEqual([
      {
        ...row(),
        most: String(2n ** 256n - 1n),
        least: String(-(2n ** 255n)),
        long: '9223372036854775807',
        mined: new Date(1_700_000_001_000),
        list: [String(2n ** 200n), { 'a\ufffd': '"\\\ufffd\ufffd' }],
        absent: null,
      },
    ]);
  });

  it('stores any text as text, and says where a NUL had to go', async () => {
    const { chain, sync, select } = setUp(db());
    const odd = ['', 'NULL', ' ', '{a,b}', "'); DROP TABLE payment; --", '\\', '"', '\n', '😀'];
    const random = fc.sample(fc.string({ unit: 'binary' }), { seed: 1, numRuns: 200 });
    const memos = [...odd, ...random.filter((text) => !text.includes('\0'))];
    chain.mine(...memos.map((memo, index) => ({ memo, amount: BigInt(index) })));
    chain.mine({ memo: 'a\0b\udc00', amount: 999n }, { memo: '\0', amount: 1000n });
    const running = sync({ maxBatch: 50 });
    await running.caughtUp();
    const stored = await select('SELECT memo FROM $.payment ORDER BY amount');
    expect(stored.map(({ memo }) => memo)).toEqual([...memos, 'a\ufffdb\ufffd', '\ufffd']);
    expect(running.notices.values).toEqual([expect.stringMatching(/payment.memo in block 2/)]);

    chain.orphan(2);
    chain.mineBlocks(0, 0, 1);
    await running.caughtUp();
    expect(await select('SELECT memo FROM $.payment')).toHaveLength(1);
  });

  it('takes any name as a name', async () => {
    const { chain, sync, select } = setUp(db());
    const names = ['from', 'a"); DROP TABLE x; --', 'Mixed Case', '$1', 'contents', 'copy'];
    const table = {
      columns: Object.fromEntries(names.map((name) => [name, 'text'])),
      row: ({ id }: Payment) => Object.fromEntries(names.map((name) => [name, id])),
    };
    chain.mineBlocks(2);
    const running = sync({ tables: { 'order", {x}': table }, maxBatch: 1 });
    await running.caughtUp();
    chain.orphan(1);
    chain.mineBlocks(0, 1);
    await running.caughtUp();
    const rows = await select('SELECT * FROM $."order"", {x}"');
    expect(rows.map(Object.keys)).toEqual([['block_number', ...names]]);
  });

  it('stores a batch that is too large for one statement', async () => {
    const { chain, syncOnce, select } = setUp(db());
    chain.mine(...Array(5).fill({ memo: 'x'.repeat(6e6) }));
    await syncOnce();
    expect(await select('SELECT sum(length(memo))::int FROM $.payment')).toEqual([{ sum: 30e6 }]);
  });

  it.each([
    [{ amount: 2 ** 70 }, 'payment.amount takes a bigint, a decimal string or a number up to'],
    [{ amount: '1,2' }, 'payment.amount takes'],
    [{ memo: 7 }, 'payment.memo takes a string, but got the number 7 in block 2'],
  ])('stops at %o, having stored what came before', async (fields, cause) => {
    const { chain, sync, ids } = setUp(db());
    chain.mineBlocks(1);
    chain.mine(fields as any);
    expect(await sync().ended).toMatchObject(refusal(cause));
    expect(await ids()).toHaveLength(1);
  });
});
