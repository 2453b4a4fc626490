import type { FinalityTag, HeadSource } from '@millrace/chain/internal';
import { MillraceError } from '@millrace/core';
import { filter, map, merge, type Observable, Subject, takeUntil, tap } from 'rxjs';
import { type HeaderLookups, markAnnounced } from '../blocks/headers.js';
import { ask } from '../endpoints/ask.js';
import type { Node } from '../endpoints/node.js';
import type { Pool } from '../endpoints/pool.js';
import { isOutage, isServerError } from '../endpoints/server-error.js';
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
    if (block) {
      seenTags.add(tag);
      return block.number;
    }
  } catch (error) {
    cause = error as MillraceError;
    const isAboutTag = !isOutage(cause) || NO_SUCH_TAG.test(cause.serverMessage ?? '');
    if (!isServerError(cause) || !isAboutTag) throw cause;
  }
  throw new MillraceError('UNSUPPORTED', `${node.member.host()} has no '${tag}' block`, {
    cause,
    // A node that has just restarted may not know it yet.
    retryable: seenTags.has(tag),
    serverMessage: cause?.serverMessage,
    hint: 'Set `confirmations` to a number of blocks.',
  });
}

/** Tells the tracker of new heads, from all the endpoints that the client listens to. */
export function createHeadSource(pool: Pool, headers: HeaderLookups): HeadSource<EvmHeader> {
  const { quorum } = headers;
  const polledHeads$ = new Subject<EvmHeader>();
  const seenTags = new Set<string>();
  /** The height that the tracker has been told of, which the monitor watches. */
  let height = -1;

  /**
   * Gives the header to announce to the tracker, or `null` to have the tracker look the head up. A
   * polled head goes to `polledHeads$` instead, and gives `undefined`.
   */
  function toAnnouncement(news: HeadNews): EvmHeader | null | undefined {
    // Under a quorum, one endpoint's news is only a reason to ask them all.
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
    latest: () =>
      headers.latest().pipe(
        tap((head) => {
          height = head.number;
        }),
      ),
    heightOf,
    isOutage,
  };
}
