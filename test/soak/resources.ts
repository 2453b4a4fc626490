import { AsyncResource, createHook, executionAsyncResource } from 'node:async_hooks';

export type Side = 'client' | 'server';

export interface Leftover {
  readonly kind: string;
  readonly side: Side;
  /** Whether Node keeps it for itself, beyond any caller's reach. */
  readonly isNodes: boolean;
  /** The innermost caller outside Node. */
  readonly origin: string;
}

/** Sees every socket and timer that some work makes, however indirectly, even unreferenced ones. */
export interface Resources {
  readonly run: <T>(side: Side, work: () => T) => T;
  readonly left: () => Leftover[];
}

interface Owner {
  readonly side: Side;
  readonly resources: Resources;
}

const KINDS: Readonly<Record<string, string>> = {
  Timeout: 'timer',
  TCPWRAP: 'socket',
  TCPSERVERWRAP: 'listening socket',
  PROCESSWRAP: 'process',
};
/** The connection pool of `fetch`, and the timer behind a server's Date header. */
const NODES_OWN = /undici|utcDate/;
const STACK_DEPTH = 16;
const OWNER = Symbol('owner');
type Owned = { [OWNER]?: Owner | undefined };

const live = new Map<number, { kind: string; owner: Owner; trace: Error }>();

const hook = createHook({
  init(id, type, triggerId, resource: Owned) {
    // An accepted socket is made outside any callback, and belongs to its listener's owner.
    const owner = (executionAsyncResource() as Owned)[OWNER] ?? live.get(triggerId)?.owner;
    if (!owner) return;
    resource[OWNER] = owner;
    const kind = KINDS[type];
    if (!kind) return;
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = STACK_DEPTH;
    live.set(id, { kind, owner, trace: new Error() });
    Error.stackTraceLimit = stackTraceLimit;
  },
  destroy: (id) => void live.delete(id),
});

export function trackResources(): Resources {
  hook.enable();
  const resources: Resources = {
    run(side, work) {
      const scope: AsyncResource & Owned = new AsyncResource('soak');
      scope[OWNER] = { side, resources };
      return scope.runInAsyncScope(work);
    },
    left: () =>
      [...live.values()]
        .filter(({ owner }) => owner.resources === resources)
        .map(({ kind, owner: { side }, trace: { stack = '' } }) => {
          const callers = stack.split('\n').slice(2);
          const outside = callers.filter((line) => !line.includes('node:')).slice(0, 3);
          const origin = outside.map((line) => line.trim()).join(' ') || 'inside Node';
          return { kind, side, origin, isNodes: NODES_OWN.test(stack) };
        }),
  };
  return resources;
}
