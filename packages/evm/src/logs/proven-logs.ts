import { task } from '@millrace/chain/internal';
import { decodeValue } from '@millrace/core';
import type { Observable } from 'rxjs';
import { blockByHashOn, type Headers, rawFormOf } from '../blocks/headers.js';
import { receiptsOn } from '../blocks/receipts.js';
import { logs as logsCodec } from '../codecs.js';
import { ask, type Node } from '../endpoints/ask.js';
import type { Pool } from '../endpoints/pool.js';
import type { EvmHeader, Hex, RpcBlock, RpcLog } from '../records.js';
import type { LogContents, LogVerifier } from '../verifier.js';
import { matches, type Pattern } from './pattern.js';

/** The logs of a block that match any of the patterns, each proved against the block's hash. */
export function provenLogs(
  pool: Pool,
  { quorum }: Headers,
  verifier: LogVerifier,
  header: EvmHeader,
  patterns: readonly Pattern[],
): Observable<RpcLog[] | null> {
  const isWanted = (log: LogContents): boolean => patterns.some((pattern) => matches(pattern, log));
  /** The header as it was first looked up, which spares a call unless it fails its check. */
  let unchecked = rawFormOf(header) ? header : undefined;

  async function proveOn(node: Node): Promise<RpcLog[] | null> {
    const given = unchecked;
    unchecked = undefined;
    const block = given ?? (await blockByHashOn(node, header.hash));
    if (!block) return null;
    const raw = rawFormOf(block);
    verifier.checkHeader(raw);
    // The stream has placed the block by a header that was not proved.
    if (block.number !== header.number || block.parentHash !== header.parentHash) return null;
    const mayMatch = (pattern: Pattern): boolean =>
      verifier.mayHaveLog(
        raw,
        pattern.flatMap((values) => (values ? [[...values]] : [])),
      );
    if (!patterns.some(mayMatch)) return [];
    const receipts = await receiptsOn(node, block);
    if (!receipts) return null;
    const logs = decodeValue(logsCodec, verifier.provenLogs(raw, receipts, isWanted));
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
