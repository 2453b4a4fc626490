// Fetches what a verifier such as `receiptProof` needs for one block, and gives the logs that it
// proves.
import { task } from '@millrace/chain/internal';
import { decodeValue, MillraceError } from '@millrace/core';
import { from, type Observable, throwError, timeout } from 'rxjs';
import { blockByHashOn, type HeaderLookups, rawFormOf } from '../blocks/headers.js';
import { receiptsOn } from '../blocks/receipts.js';
import { logs as logsCodec } from '../codecs.js';
import { ask } from '../endpoints/ask.js';
import type { Node } from '../endpoints/node.js';
import type { Pool } from '../endpoints/pool.js';
import type { EvmHeader, Hex, RpcBlock, RpcLog } from '../records.js';
import type { LogContents, LogVerifier } from '../verifier.js';
import { matches, type Pattern } from './pattern.js';

/** With others to ask, an endpoint gets this long for all of a block's receipts. */
const RECEIPTS_MS = 30_000;

/** A block and its receipts, as one node sent them. */
interface Evidence {
  readonly rawBlock: unknown;
  readonly receipts: unknown[];
}

/** Whether a header came from a lookup and matches its own hash, so that it need not be fetched. */
function isProvedHeader(verifier: LogVerifier, header: EvmHeader): boolean {
  const raw = rawFormOf(header);
  if (!raw) return false;
  try {
    verifier.checkHeader(raw);
    return true;
  } catch {
    return false;
  }
}

/** The values that a pattern allows, as a list for each position that it names. */
function choicesOf(pattern: Pattern): string[][] {
  return pattern.filter((values) => values !== undefined).map((values) => [...values]);
}

/** With other endpoints to ask, one that sends receipts slowly must not stall the stream. */
function withDeadline<T>(
  { pool, member }: Node,
  height: number,
  reply$: Observable<T>,
): Observable<T> {
  if (pool.members.length === 1) return reply$;
  function tooSlow(): MillraceError {
    const summary = `${member.host()} is too slow with the receipts of block ${height}`;
    return new MillraceError('TIMEOUT', summary, { retryable: true });
  }
  return reply$.pipe(timeout({ first: RECEIPTS_MS, with: () => throwError(tooSlow) }));
}

/** The logs of a block that match any of the patterns, each proved against the block's hash. */
export function provenLogs(
  pool: Pool,
  { quorum }: HeaderLookups,
  verifier: LogVerifier,
  header: EvmHeader,
  patterns: readonly Pattern[],
): Observable<RpcLog[] | null> {
  const isWanted = (log: LogContents): boolean => patterns.some((pattern) => matches(pattern, log));
  const isHeaderProved = isProvedHeader(verifier, header);

  async function evidenceOn(node: Node, block: EvmHeader): Promise<Evidence | null> {
    // The hash does not cover a block's list of transactions. A list from another endpoint could be
    // a lie that this one gets the blame for, so each endpoint is asked for its own.
    const mayBeFromAnother = isHeaderProved && pool.members.length > 1;
    const own = mayBeFromAnother ? await blockByHashOn(node, header.hash) : block;
    if (!own) return null;
    const receipts = await receiptsOn(node, own);
    return receipts && { rawBlock: rawFormOf(own), receipts };
  }

  async function proveOn(node: Node): Promise<RpcLog[] | null> {
    const block = isHeaderProved ? header : await blockByHashOn(node, header.hash);
    if (!block) return null;
    const raw = rawFormOf(block);
    if (!isHeaderProved) verifier.checkHeader(raw);
    // The stream has placed the block by `header`, which must therefore agree with the proved one.
    if (block.number !== header.number || block.parentHash !== header.parentHash) return null;
    if (!patterns.some((pattern) => verifier.mayHaveLog(raw, choicesOf(pattern)))) return [];

    const evidence$ = from(evidenceOn(node, block));
    const evidence = await node.wait(withDeadline(node, header.number, evidence$));
    if (!evidence) return null;
    const proved = verifier.provenLogs(evidence.rawBlock, evidence.receipts, isWanted);
    const logs = decodeValue(logsCodec, proved).filter(isWanted);
    return logs.map((log) => ({ ...log, blockTimestamp: block.timestamp }));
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
    if (!agreed) return null;
    const hashes = hashesIn(agreed);
    return logs.map((log, index) => ({ ...log, transactionHash: hashes[index] as Hex }));
  });
}
