import type { GapPolicy, Socket } from '@millrace/core';
import {
  type ClientGroup,
  createSharing,
  type Redactor,
  requireAtLeast,
} from '@millrace/core/provider';
import { isObservable, type Observable } from 'rxjs';
import { normalizeFilter } from '../filter/normalize.js';
import { alliumTopic } from '../records/topics.js';
import { createFeedPool } from './feeds.js';
import { alliumControls, type AlliumStreamOptions, type AlliumStreams } from './options.js';
import { runStream } from './run.js';

interface StreamContext {
  readonly group: ClientGroup;
  readonly open: (topic: string) => Socket;
  readonly redact: Redactor['redact'];
  readonly onGap: GapPolicy | undefined;
}

/** The `stream` function of a client. Equal streams share one run, so a gap is reported once. */
export function createStreams(context: StreamContext): AlliumStreams['stream'] {
  const { group, redact } = context;
  const { notify } = group;
  const pool = createFeedPool(group, context.open);
  const running = createSharing();

  return <T>(topicName: string, options: AlliumStreamOptions<T> = {}): Observable<T> => {
    const topic = alliumTopic(topicName);
    const { filter, codec = topic.codec, idleTimeoutMs, onGap = context.onGap } = options;
    requireAtLeast(1, { idleTimeoutMs });
    const controls = alliumControls(options);
    const owner = options.paused$;
    const filterKey = isObservable(filter)
      ? filter
      : JSON.stringify(filter && normalizeFilter(filter));
    const key = [topic.name, filterKey, owner, codec, idleTimeoutMs, onGap];

    const run$ = runStream<unknown>({
      ...{ ...topic, ...controls, codec, notify, redact, onGap, idleTimeoutMs },
      closed$: group.closed$,
      feedFor: (current) => pool(topic.name, current, owner),
    });

    return running.stream(key, () => run$) as Observable<T>;
  };
}
