import { listEvents } from '@millrace/evm/events';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { onPostgres, setUp } from '../../fixtures/sql.js';
import { eventTables } from './index.js';

const ERC20 = 'event Transfer(address indexed from, address indexed to, uint256 value)';
const ERC721 = 'event Transfer(address indexed from, address indexed to, uint256 indexed tokenId)';
const ERC223 =
  'event Transfer(address indexed from, address indexed to, uint256 value, bytes data)';

const LOG_COLUMN_COUNT = 4;

/** The name and the type of each column that holds an argument of this event. */
function argColumnsOf(signature: string | object) {
  const [table] = Object.values(eventTables({ abi: [signature] }));
  return Object.entries(table!.columns).slice(LOG_COLUMN_COUNT);
}

const jsonEvent = (name: string, ...inputs: string[]) => ({
  type: 'event',
  name,
  inputs: inputs.map((input) => ({ name: input, type: 'string' })),
});

function eventOf(item: string | object, args: object, fields: object = {}): any {
  const { name, topic, inputs } = listEvents([item])[0]!;
  return {
    eventName: name,
    args,
    topics: [topic, ...inputs.filter(({ indexed }) => indexed).map(() => '0x')],
    address: '0xAB',
    transactionHash: '0xcd',
    logIndex: 4294967283,
    blockTimestamp: 1_700_000_000,
    ...fields,
  };
}

// Users' databases hold these names and types, so none of the expectations may change.
describe('the layout', () => {
  it.each([
    ['PairCreated', 'pair_created'],
    ['URI', 'uri'],
    ['NFTMinted', 'nft_minted'],
    ['ERC20Transfer', 'erc20_transfer'],
    ['LOG_SWAP', 'log_swap'],
    ['TokenIDsSet', 'token_ids_set'],
    ['MillraceCheckpoints', 'millrace_checkpoints_2'],
  ])('keeps %s in %s', (name, table) => {
    expect(Object.keys(eventTables({ abi: [`event ${name}()`] }))).toEqual([table]);
  });

  it('gives each argument the narrowest type that is exact', () => {
    const signature = `event All(uint24 a, int32 b, uint32 c, int64 d, uint64 e, int f, bool g, address h,
      bytes4 i, string j, uint8[] k, (bool x) l, bool[2] indexed m)`;
    expect(
      argColumnsOf(signature)
        .map(([, type]) => type)
        .join(' '),
    ).toBe('integer integer bigint bigint numeric numeric boolean text text text jsonb jsonb text');
  });

  it('keeps apart the arguments whose names are missing, taken or alike', () => {
    const names = [
      'amount0In',
      '_from',
      '',
      'address',
      'blockNumber',
      'xmin',
      'tokenId',
      'token_id',
    ];
    expect(
      argColumnsOf(jsonEvent('Odd', ...names))
        .map(([name]) => name)
        .join(' '),
    ).toBe('amount0_in _from arg2 arg_address arg_block_number arg_xmin token_id token_id_2');
  });

  it('gives each overload a table, whatever their order in the ABI', () => {
    const overloads = [ERC20, ERC721, ERC223];
    for (const abi of [overloads, overloads.toReversed()]) {
      const tables = Object.entries(eventTables({ abi }));
      const tablesOf = (signature: string) =>
        tables.filter(([, { row }]) => row(eventOf(signature, {}))).map(([name]) => name);
      expect(overloads.map(tablesOf)).toEqual([['transfer'], ['transfer_2'], ['transfer_3']]);
    }
  });

  it("puts a contract's name first, and heeds eventName", () => {
    const abi = [ERC20, 'event Paused()'];
    const tables = eventTables({
      contracts: { USDC: { abi }, DaiToken: { abi, eventName: 'Transfer' } },
    });
    expect(Object.keys(tables).sort()).toEqual([
      'dai_token_transfer',
      'usdc_paused',
      'usdc_transfer',
    ]);
    const event = eventOf(ERC20, {}, { contract: 'USDC' });
    expect([tables.usdc_transfer!.row(event), tables.dai_token_transfer!.row(event)]).toEqual([
      expect.objectContaining({ address: '0xab' }),
      undefined,
    ]);
    expect(() => eventTables({ abi, eventName: 'Trasnfer' })).toThrow('has no event Trasnfer');
  });
});

onPostgres((db) => {
  it('stores every argument of an event, whatever the names in its ABI', async () => {
    const { chain, syncOnce, select } = setUp(db());
    const random = fc.sample(fc.string({ unit: 'grapheme', maxLength: 40 }), {
      seed: 2,
      numRuns: 60,
    });
    const long = 'é'.repeat(40);
    const odd = [
      'from',
      '"; DROP TABLE x; --',
      'a\0b',
      '__proto__',
      'constructor',
      'ctid',
      long,
      `${long}a`,
    ];
    const item = jsonEvent('Select"; --', ...odd, ...random);
    const keys = listEvents([item])[0]!.inputs.map(({ key }) => key);
    const texts = keys.map((_, index) => `text ${index}\0`);
    chain.mine(eventOf(item, Object.fromEntries(keys.map((key, index) => [key, texts[index]]))));
    await syncOnce({ tables: eventTables({ abi: [item] }) });

    const [row] = await select('SELECT * FROM $."select""; --"');
    expect(Object.values(row).map((cell) => (cell instanceof Date ? cell : String(cell)))).toEqual([
      '1',
      new Date(1_700_000_000_000),
      '4294967283',
      '0xcd',
      '0xab',
      ...texts.map((text) => text.replace('\0', '\ufffd')),
    ]);
  });
});
