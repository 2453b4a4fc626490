import { task } from '@millrace/chain/internal';
import { decodeValue, MillraceError } from '@millrace/core';
import { from, type Observable, throwError, timeout } from 'rxjs';
import { blockByHashOn, type Headers, rawFormOf } from '../blocks/headers.js';
import { receiptsOn } from '../blocks/receipts.js';
import { logs as logsCodec } from '../codecs.js';
import { ask, type Node } from '../endpoints/ask.js';
import type { Pool } from '../endpoints/pool.js';
import type { EvmHeader, Hex, RpcBlock, RpcLog } from '../records.js';
import type { LogContents, LogVerifier } from '../verifier.js';
import { matches, type Pattern } from './pattern.js';

/** With others to ask, an endpoint gets this long for all of a block's receipts. */
const RECEIPTS_MS = 30_000;

type Evidence = readonly [block: unknown, receipts: unknown[]];

/** The logs of a block that match any of the patterns, each proved against the block's hash. */
export function provenLogs(
  pool: Pool,
  { quorum }: Headers,
  verifier: LogVerifier,
  header: EvmHeader,
  patterns: readonly Pattern[],
): Observable<RpcLog[] | null> {
  const isWanted = (log: LogContents): boolean => patterns.some((pattern) => matches(pattern, log));

  /** The header as it was first looked up spares a call, unless whoever gave it has altered it. */
  function checkedHeader(): EvmHeader | undefined {
    try {
      verifier.checkHeader(rawFormOf(header));
      return header;
    } catch {
      return undefined;
    }
  }
  const checked = rawFormOf(header) ? checkedHeader() : undefined;

  /** The hash does not cover a block's list of transactions, so each endpoint answers for its own. */
  async function receiptsFrom(node: Node, block: EvmHeader): Promise<Evidence | null> {
    const isOwn = block !== checked || pool.members.length === 1;
    const own = isOwn ? block : await blockByHashOn(node, header.hash);
    const receipts = own && (await receiptsOn(node, own));
    return receipts && [rawFormOf(own), receipts];
  }

  async function proveOn(node: Node): Promise<RpcLog[] | null> {
    const block = checked ?? (await blockByHashOn(node, header.hash));
    if (!block) return null;
    const raw = rawFormOf(block);
    if (!checked) verifier.checkHeader(raw);
    // The stream has placed the block by a header that was not proved.
    if (block.number !== header.number || block.parentHash !== header.parentHash) return null;
    const mayMatch = (pattern: Pattern): boolean =>
      verifier.mayHaveLog(
        raw,
        pattern.flatMap((values) => (values ? [[...values]] : [])),
      );
    if (!patterns.some(mayMatch)) return [];
    const evidence$ = from(receiptsFrom(node, block));
    const tooSlow = (): MillraceError =>
      new MillraceError(
        'TIMEOUT',
        `${node.member.host()} is too slow with the receipts of block ${header.number}`,
        { retryable: true },
      );
    const deadline = timeout({ first: RECEIPTS_MS, with: () => throwError(tooSlow) });
    const evidence = (await node.wait(
      pool.members.length > 1 ? evidence$.pipe(deadline) : evidence$,
    )) as Evidence | null;
    if (!evidence) return null;
    const logs = decodeValue(logsCodec, verifier.provenLogs(...evidence, isWanted));
    return logs.filter(isWanted).map((log) => ({ ...log, blockTimestamp: block.timestamp }));
  }

  return task(async (wait) => {
    const logs = await wait(ask(pool, proveOn, header.number));
    if (!logs?.length || !quorum) return logs;
    // Receipts are hashed without their transactions' hashes, so those are put to the vote.
    const hashesIn = (block: RpcBlock): Hex[] =>
      logs.map(({ transactionIndex }) => block.transactions[transactionIndex] as Hex);
    const agreed = await wait(
      quorum.vote(
        `the transactions of block ${header.number}`,
        (node) => blockByHashOn(node, header.hash),
        (block) => hashesIn(block).join(),
      ),
    );
    const hashes = agreed && hashesIn(agreed);
    return hashes && logs.map((log, index) => ({ ...log, transactionHash: hashes[index] as Hex }));
  });
}
