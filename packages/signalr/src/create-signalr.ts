import type { Client } from '@millrace/core';
import { requireOptions, requireText } from '@millrace/core/provider';
import type { Observable } from 'rxjs';
import { createHub } from './hub.js';
import { createListeners } from './listeners.js';
import { createPushStreams } from './push-streams.js';
import type { Push, PushOptions, SignalROptions, SignalRRequestOptions } from './types.js';

/** Method names are matched in any letter case. Malformed arguments throw. */
export interface SignalR extends Client {
  /** Every push of the hub, whatever its method. */
  readonly pushes$: Observable<Push>;
  /** The arguments of each push to `method`. Equal streams share one subscription. */
  readonly stream: <T = unknown[]>(method: string, options?: PushOptions<T>) => Observable<T>;
  /** Calls a hub method. Cold: sent on subscribe. Emits its result, `undefined` if it has none. */
  readonly request: <T = unknown>(
    method: string,
    args?: readonly unknown[],
    options?: SignalRRequestOptions<T>,
  ) => Observable<T>;
}

/** A client of one classic ASP.NET SignalR hub. It does no I/O until something is subscribed to. */
export function createSignalR(options: SignalROptions): SignalR {
  requireOptions(options, 'url, hub');
  const listeners = createListeners();
  const hub = createHub(options, listeners);
  const pushStream = createPushStreams(hub, listeners, options.onGap);

  return {
    ...hub.client,
    request: hub.request,
    pushes$: pushStream<Push>('pushes', undefined, {}),
    stream(method, streamOptions = {}) {
      const name = requireText('method', method);
      return pushStream(name, name.toLowerCase(), streamOptions);
    },
  };
}
