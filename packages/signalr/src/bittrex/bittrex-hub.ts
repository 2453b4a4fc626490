// Hub `c2` on top of the generic hub: it inflates each payload once, and routes it by its market.
import { type Connection, decodeValue, MillraceError, type SubscriptionSpec } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { requireAtLeast } from '@millrace/core/provider';
import { filter, map, merge, type Observable, Subject } from 'rxjs';
import { createHub, type Deliver, type Hub } from '../hub.js';
import type { Session, SessionMessage } from '../session.js';
import type { HubCall, Push } from '../types.js';
import { decodePayload } from './payload.js';
import type { BittrexOptions } from './types.js';

/** A stream's subscription, without the call that opens it. The hub has no call that ends one. */
export type StreamSpec<P, T> = Omit<SubscriptionSpec<SessionMessage, P, T>, 'open' | 'close'>;

export interface BittrexHub extends Pick<Hub, 'client' | 'notify' | 'request'> {
  /** A stream of one market's deltas. */
  readonly market: <P, T>(symbol: string, spec: StreamSpec<P, T>) => Observable<T>;
  readonly summaries: <P, T>(spec: StreamSpec<P, T>) => Observable<T>;
  /** The inflated state of a market, on the connection that its deltas come from. */
  readonly queryState: (session: Connection<SessionMessage>, symbol: string) => Observable<unknown>;
  readonly inflate: (payload: unknown) => unknown;
}

/** The push methods `uE` (exchange deltas) and `uS` (summary deltas), in lower case. */
const DELTAS = 'ue';
const SUMMARIES = 'us';
type PushMethod = typeof DELTAS | typeof SUMMARIES;

/** Nonces belong to one server, so there is no resume. Bittrex's clients sent no `/start`. */
const HUB_OPTIONS = { hub: 'c2', resume: false, skipStart: true, pingIntervalMs: Infinity };
const MAX_UNREADABLE_IN_A_ROW = 10;

const marketCodec = /* @__PURE__ */ c.object<{ M: string }>('delta', { M: c.string });

function refusal(what: string): MillraceError {
  const hint = 'Markets are written with the pricing currency first, like USDT-BTC.';
  return new MillraceError('SERVER_ERROR', `Bittrex refused ${what}`, { hint });
}

interface PayloadRouter {
  readonly onPush: (push: Push, deliver: Deliver) => void;
  /** Errors once the pushes of a method have been unreadable many times in a row. */
  readonly failWhenUnreadable: (method: PushMethod, streamName: string) => Observable<never>;
}

function createPayloadRouter(inflate: BittrexHub['inflate']): PayloadRouter {
  // A payload that does not inflate names no market, so no single stream can count these.
  const unreadableInARow = { [DELTAS]: 0, [SUMMARIES]: 0 };
  const tooManyUnreadable$ = new Subject<{ method: PushMethod; cause: unknown }>();

  return {
    onPush(push, deliver) {
      const method = push.method.toLowerCase();
      if (method !== DELTAS && method !== SUMMARIES) return;
      try {
        const payload = inflate(push.args[0]);
        const route = method === DELTAS ? decodeValue(marketCodec, payload).M : SUMMARIES;
        unreadableInARow[method] = 0;
        deliver(route, payload);
      } catch (cause) {
        unreadableInARow[method]++;
        // Each further run of that length is reported too, so that a stream that opens later fails.
        if (unreadableInARow[method] % MAX_UNREADABLE_IN_A_ROW === 0) {
          tooManyUnreadable$.next({ method, cause });
        }
        throw cause;
      }
    },
    failWhenUnreadable: (method, streamName) =>
      tooManyUnreadable$.pipe(
        filter((event) => event.method === method),
        map(({ cause }) => {
          const summary = `Nothing on ${streamName} decodes (${(cause as Error).message})`;
          throw new MillraceError('DECODE_FAILED', summary, { cause });
        }),
      ),
  };
}

export function createBittrexHub(options: BittrexOptions): BittrexHub {
  const { maxInflatedBytes } = options;
  requireAtLeast(1, { maxInflatedBytes });
  const inflate = (payload: unknown): unknown => decodePayload(payload, { maxInflatedBytes });
  const router = createPayloadRouter(inflate);
  const hub = createHub({ ...options, ...HUB_OPTIONS }, router);

  function stream<P, T>(
    method: PushMethod,
    route: string,
    subscribe: HubCall,
    spec: StreamSpec<P, T>,
  ): Observable<T> {
    return hub.stream({
      ...spec,
      open(session) {
        const route$ = hub.callIn(session as Session, subscribe).pipe(
          map((result) => {
            if (result === false) throw refusal(spec.name);
            return route;
          }),
        );
        return merge(router.failWhenUnreadable(method, spec.name), route$);
      },
    });
  }

  return {
    client: hub.client,
    notify: hub.notify,
    request: hub.request,
    inflate,
    market: (symbol, spec) =>
      stream(DELTAS, symbol, { method: 'SubscribeToExchangeDeltas', args: [symbol] }, spec),
    summaries: (spec) => stream(SUMMARIES, SUMMARIES, { method: 'SubscribeToSummaryDeltas' }, spec),
    queryState: (session, symbol) =>
      hub.callIn(session as Session, { method: 'QueryExchangeState', args: [symbol] }).pipe(
        map((payload) => {
          if (!payload) throw refusal(`the state of ${symbol}`);
          return inflate(payload);
        }),
      ),
  };
}
