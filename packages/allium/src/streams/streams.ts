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
import { alliumControls, type AlliumStreamOptions, type AlliumStreams } from './options.js';
import { runStream } from './run.js';
import { createTopicSockets } from './topic-sockets.js';

interface StreamContext {
  readonly group: ClientGroup;
  readonly openSocket: (topic: string) => Socket;
  readonly redact: Redactor['redact'];
  readonly onGap: GapPolicy | undefined;
}

/** The `stream` function of a client. Equal streams share one run, so a gap is reported once. */
export function createStreams(context: StreamContext): AlliumStreams['stream'] {
  const { group, redact } = context;
  const { notify } = group;
  const topicSocketFor = createTopicSockets(group, context.openSocket);
  const sharing = createSharing();

  return <T>(topicName: string, options: AlliumStreamOptions<T> = {}): Observable<T> => {
    const topic = alliumTopic(topicName);
    const { filter, paused$, codec = topic.codec, idleTimeoutMs, onGap = context.onGap } = options;
    requireAtLeast(1, { idleTimeoutMs });
    const controls = alliumControls(options);
    // An Observable of filters is compared by identity, and a fixed filter by value.
    const filterKey = isObservable(filter)
      ? filter
      : JSON.stringify(filter && normalizeFilter(filter));
    const key = [topic.name, filterKey, paused$, codec, idleTimeoutMs, onGap];

    const run$ = runStream<unknown>({
      ...topic,
      ...controls,
      codec,
      notify,
      redact,
      onGap,
      idleTimeoutMs,
      closed$: group.closed$,
      socketFor: (currentFilter) => topicSocketFor(topic.name, currentFilter, paused$),
    });

    return sharing.stream(key, () => run$) as Observable<T>;
  };
}
