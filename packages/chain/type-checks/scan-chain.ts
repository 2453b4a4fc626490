// What `scanChain` must infer. It is never run: `pnpm typecheck` is the test.
import type { Observable } from 'rxjs';
import { expectTypeOf } from 'vitest';
import { type ChainRecord, type Rollback, scanChain } from '../src/index.js';

type Payment = ChainRecord<{ blockNumber: number; value: bigint }>;
declare const payments$: Observable<Payment>;
declare const resumed$: Observable<Payment | Rollback>;

const total$ = payments$.pipe(scanChain((sum, { value }) => sum + value, 0n));
const resumedTotal$ = resumed$.pipe(scanChain((sum, { value }) => sum + value, 0n));
expectTypeOf(total$).toEqualTypeOf<Observable<bigint>>();
expectTypeOf(resumedTotal$).toEqualTypeOf<Observable<bigint>>();
