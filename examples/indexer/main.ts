import { createEvm } from '@millrace/evm';
import { events } from '@millrace/evm/events';
import { syncTables } from '@millrace/sql';
import { eventTables } from '@millrace/sql/events';
import pg from 'pg';
import { factoryAbi, pairAbi } from './abis.js';

const [url = '', connectionString = '', factory = '', firstHeight = '0'] = process.argv.slice(2);
const from = Number(firstHeight);
const eth = createEvm({ url });
const pairs = { createdBy: 'Factory', eventName: 'PairCreated', arg: 'pair', since: from };
const contracts = {
  Factory: { abi: factoryAbi, address: factory },
  Pair: { abi: pairAbi, address: pairs },
};

syncTables({
  db: new pg.Pool({ connectionString }),
  from,
  stream: (resume) => events(eth, { contracts, ...resume }),
  tables: eventTables({ contracts }),
  notify: ({ message }) => console.warn(message),
}).subscribe(({ checkpoint, inserted, deleted }) => {
  console.log(`block ${checkpoint.number}: ${inserted} rows in, ${deleted} out`);
});
