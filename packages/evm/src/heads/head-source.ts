import type { FinalityTag, HeadSource } from '@millrace/chain/internal';
import { MillraceError } from '@millrace/core';
import { filter, map, merge, type Observable, Subject, takeUntil, tap } from 'rxjs';
import { type Headers, markAnnounced } from '../blocks/headers.js';
import { ask, type Node } from '../endpoints/ask.js';
import type { Pool } from '../endpoints/pool.js';
import { isOutage, isRefusal } from '../endpoints/server-error.js';
import type { EvmHeader } from '../records.js';
import { listenTo } from './listening.js';
import { monitorEndpoints } from './monitor.js';
import { type HeadNews, watchHead } from './watch-head.js';

/** How nodes turn down a tag that they do not know, or have no block for. */
const NO_SUCH_TAG =
  /\b(finalized|safe|tag|hex|parse|invalid (block|argument|param\w*)|unsupported|not supported)\b/i;

/** Gives the height of a tag's block. `seenTags` holds the tags that have been answered before. */
async function heightOfTag(node: Node, tag: FinalityTag, seenTags: Set<string>): Promise<number> {
  let cause: MillraceError | undefined;
  try {
    const block = await node.call<EvmHeader>('eth_getBlockByNumber', [tag]);
    if (block) seenTags.add(tag);
    if (block) return block.number;
  } catch (error) {
    cause = error as MillraceError;
    const isAboutTag = !isOutage(cause) || NO_SUCH_TAG.test(cause.serverMessage ?? '');
    if (!isRefusal(cause) || !isAboutTag) throw cause;
  }
  throw new MillraceError('UNSUPPORTED', `${node.member.host()} has no '${tag}' block`, {
    cause,
    // A node that has just restarted may not know it yet.
    retryable: seenTags.has(tag),
    serverMessage: cause?.serverMessage,
    hint: 'Set `confirmations` to a number of blocks.',
  });
}

/** The head of the chain, as the client's endpoints show it together. */
export function createHeadSource(pool: Pool, headers: Headers): HeadSource<EvmHeader> {
  const { quorum } = headers;
  const polledHeads$ = new Subject<EvmHeader>();
  const seenTags = new Set<string>();
  let height = -1;

  /** Gives `null` to have the head looked up, and `undefined` for news that is passed on elsewhere. */
  function toAnnouncement(news: HeadNews): EvmHeader | null | undefined {
    // One endpoint's word is only a reason to ask them all.
    if (news.kind === 'interrupted' || quorum) return null;
    height = Math.max(height, news.head.number);
    if (news.kind === 'announced') return markAnnounced(news.head);
    polledHeads$.next(news.head);
    return undefined;
  }

  function heightOf(tag: FinalityTag): Observable<number> {
    const work = (node: Node): Promise<number> => heightOfTag(node, tag, seenTags);
    return quorum ? quorum.height(work) : (ask(pool, work) as Observable<number>);
  }

  const announcements$ = listenTo(pool, (member, isHttp) => watchHead(pool, member, isHttp)).pipe(
    map(toAnnouncement),
    filter((head) => head !== undefined),
  );
  const monitor$ = monitorEndpoints(pool, () => height);

  return {
    heads$: merge(announcements$, monitor$).pipe(takeUntil(pool.closed$)),
    polledHeads$,
    latest: () => headers.latest().pipe(tap(({ number }) => (height = number))),
    heightOf,
    isOutage,
  };
}
