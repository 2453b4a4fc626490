// What a topic's and a filter's types must be. It is never run: `pnpm typecheck` is the test.
import type { Observable } from 'rxjs';
import { expectTypeOf } from 'vitest';
import {
  type Allium,
  type AlliumBitcoinBlock,
  type AlliumBlock,
  type AlliumDexTrade,
  type AlliumRecord,
  type AlliumTransaction,
  whereOf,
} from '../src/index.js';

expectTypeOf<AlliumRecord<'base.dex_trades'>>().toEqualTypeOf<AlliumDexTrade>();
expectTypeOf<AlliumRecord<'solana.blocks'>>().toBeUnknown();
expectTypeOf<Allium['blocks$']>().toEqualTypeOf<Observable<AlliumBlock>>();
expectTypeOf<Allium<'bitcoin'>['blocks$']>().toEqualTypeOf<Observable<AlliumBitcoinBlock>>();

const where = whereOf<AlliumTransaction>();
where('value').gt(1n);
// @ts-expect-error There is no such field.
where('valu');
// @ts-expect-error An address is no amount.
where('to_address').eq(1n);
