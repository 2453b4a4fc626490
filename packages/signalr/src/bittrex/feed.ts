import { type Connection, decodeValue, MillraceError, type SubscriptionSpec } from '@millrace/core';
import { requireAtLeast } from '@millrace/core/provider';
import * as c from '@millrace/core/codecs';
import { filter, map, merge, type Observable, Subject } from 'rxjs';
import { createHub, type Hub } from '../hub.js';
import type { Session, SessionMessage } from '../session.js';
import { decodePayload } from './payload.js';
import type { BittrexOptions } from './types.js';

/** A stream's subscription, bar the calls that open it. */
export type FeedSpec<P, T> = Omit<SubscriptionSpec<SessionMessage, P, T>, 'open' | 'close'>;

/** Hub `c2`, with each payload inflated once and routed by its market. */
export interface Feed extends Pick<Hub, 'client' | 'notify' | 'request'> {
  readonly market: <P, T>(symbol: string, spec: FeedSpec<P, T>) => Observable<T>;
  readonly summaries: <P, T>(spec: FeedSpec<P, T>) => Observable<T>;
  /** The inflated state of a market, on the connection that its deltas come from. */
  readonly queryState: (session: Connection<SessionMessage>, symbol: string) => Observable<unknown>;
  readonly inflate: (payload: unknown) => unknown;
}

const DELTAS = 'ue';
const SUMMARIES = 'us';
/** A payload that does not inflate names no market, so no single stream can count these. */
const MAX_UNREADABLE = 10;

const addressed = /* @__PURE__ */ c.object<{ M: string }>('delta', { M: c.string });

function refusal(what: string): MillraceError {
  const hint = 'Markets are written with the pricing currency first, like USDT-BTC.';
  return new MillraceError('SERVER_ERROR', `Bittrex refused ${what}`, { hint });
}

export function createFeed(options: BittrexOptions): Feed {
  const { maxInflatedBytes } = options;
  requireAtLeast(1, { maxInflatedBytes });
  const inflate = (payload: unknown): unknown => decodePayload(payload, { maxInflatedBytes });
  const unreadable = { [DELTAS]: 0, [SUMMARIES]: 0 };
  const hopeless = new Subject<{ push: string; cause: unknown }>();

  // Nonces belong to one server, so each connection starts from nothing.
  const manners = { hub: 'c2', resume: false, skipStart: true, pingIntervalMs: Infinity };
  const hub = createHub(
    { ...options, ...manners },
    {
      push({ method, args }, deliver) {
        const push = method.toLowerCase();
        if (push !== DELTAS && push !== SUMMARIES) return;
        try {
          const payload = inflate(args[0]);
          const id = push === DELTAS ? decodeValue(addressed, payload).M : push;
          unreadable[push] = 0;
          deliver(id, payload);
        } catch (cause) {
          if (++unreadable[push] % MAX_UNREADABLE === 0) hopeless.next({ push, cause });
          throw cause;
        }
      },
    },
  );

  /** The hub has no call that ends a subscription. */
  function stream<P, T>(
    push: string,
    method: string,
    args: string[],
    spec: FeedSpec<P, T>,
  ): Observable<T> {
    const failure$ = hopeless.pipe(
      filter((event) => event.push === push),
      map(({ cause }) => {
        const summary = `Nothing on ${spec.name} decodes (${(cause as Error).message})`;
        throw new MillraceError('DECODE_FAILED', summary, { cause });
      }),
    );
    const accept = (result: unknown): string => {
      if (result === false) throw refusal(spec.name);
      return args[0] ?? push;
    };
    return hub.stream({
      ...spec,
      open: (session) =>
        merge(failure$, hub.callIn(session as Session, { method, args }).pipe(map(accept))),
    });
  }

  return {
    ...{ client: hub.client, notify: hub.notify, request: hub.request, inflate },
    market: (symbol, spec) => stream(DELTAS, 'SubscribeToExchangeDeltas', [symbol], spec),
    summaries: (spec) => stream(SUMMARIES, 'SubscribeToSummaryDeltas', [], spec),
    queryState: (session, symbol) =>
      hub.callIn(session as Session, { method: 'QueryExchangeState', args: [symbol] }).pipe(
        map((payload) => {
          if (!payload) throw refusal(`the state of ${symbol}`);
          return inflate(payload);
        }),
      ),
  };
}
