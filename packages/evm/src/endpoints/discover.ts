// Finds out whether an `http(s)` URL is a socket or an HTTP endpoint, while connecting to it.
import { MillraceError, type Wire, type WireEvents } from '@millrace/core';
import { type RpcMessage, serverError } from './server-error.js';

/**
 * A call that shows whether a node answers, and is free on metered plans. The request multiplexer's
 * ids start at 1, so it ignores the answer.
 */
export const PROBE = { jsonrpc: '2.0', id: 0, method: 'eth_chainId', params: [] };

export type Carrier = 'socket' | 'http';

/** The two ways to connect to a URL, and whom to tell which of them worked. */
export interface Discovery {
  /** Absent if the upgrade is not to be tried. */
  readonly openSocket: ((events: WireEvents) => Wire) | undefined;
  readonly openHttp: (events: WireEvents) => Wire;
  /** `isLasting` is `false` if the upgrade failed for a reason that may be temporary. */
  readonly onFound: (carrier: Carrier, isLasting: boolean) => void;
  /** Called if the connection is given up while its upgrade is still unanswered. */
  readonly onHang: () => void;
}

/** Gives an error unless the answer to the probe is a node's, and not that of a gateway or a web site. */
function checkProbe(frame: string): MillraceError | undefined {
  const { error } = JSON.parse(frame) as RpcMessage;
  if (!error?.http || typeof error.code === 'number') return undefined;
  const { message, status = 0, retryAfterMs } = serverError(PROBE.method, error);
  const retryable = status >= 500 || status === 429;
  return new MillraceError('CONNECT_FAILED', message, { status, retryAfterMs, retryable });
}

/** Opens an `http(s)` URL as a socket if it upgrades, and otherwise once a call over HTTP is answered. */
export function discoverWire(discovery: Discovery, events: WireEvents): Wire {
  let state: 'upgrading' | 'probing' | 'open' | 'closed' = 'upgrading';
  let wire: Wire | undefined;
  let upgradeError: MillraceError | undefined;
  let upgrades = 0;

  function open(carrier: Carrier): void {
    state = 'open';
    const mayUpgradeLater = carrier === 'http' && !!upgradeError?.status && upgradeError.retryable;
    discovery.onFound(carrier, !mayUpgradeLater);
    events.open();
  }

  function failProbe(error: MillraceError): void {
    // A URL that only takes sockets may answer a post with anything, so the upgrade's error is
    // usually the one to report.
    const isTelling = error.retryable || error.code === 'UNAUTHORIZED';
    events.fail(isTelling ? error : (upgradeError ?? error));
  }

  function onProbeAnswer(frame: string): void {
    const error = checkProbe(frame);
    const mayUpgradeNextTime = upgradeError?.retryable ?? false;
    // A rate limit need not fail the connection, since each call can report it. But it does fail
    // it if the upgrade deserves another try.
    if (error && (error.status !== 429 || mayUpgradeNextTime)) {
      failProbe(error);
    } else if (mayUpgradeNextTime && upgrades === 1) {
      // The server may have come up between the upgrade and the probe.
      upgrade();
    } else {
      open('http');
    }
  }

  function probe(): void {
    state = 'probing';
    wire?.close(false);
    const httpWire: Wire = discovery.openHttp({
      open: () => httpWire.send(JSON.stringify(PROBE)),
      frame(frame) {
        if (state === 'open') events.frame(frame);
        else onProbeAnswer(frame as string);
      },
      fail(error) {
        if (wire !== httpWire) return;
        if (state === 'open') events.fail(error);
        else failProbe(error);
      },
    });
    wire = httpWire;
  }

  function upgrade(): void {
    state = 'upgrading';
    upgrades++;
    wire?.close(false);
    const socketWire = discovery.openSocket?.({
      open: () => open('socket'),
      frame: events.frame,
      fail(error) {
        if (wire !== socketWire || state === 'closed') return;
        if (state === 'open') {
          events.fail(error);
          return;
        }
        upgradeError = error;
        // Closing a wire makes it report a failure again. That is ignored once it is not `wire`.
        wire = undefined;
        socketWire?.close(false);
        probe();
      },
    });
    wire = socketWire;
    if (!socketWire) probe();
  }

  upgrade();
  return {
    send: (frame) => wire?.send(frame),
    bufferedBytes: () => wire?.bufferedBytes() ?? 0,
    bytesRead: () => wire?.bytesRead?.() ?? 0,
    setPaused: (isPaused) => wire?.setPaused?.(isPaused),
    close(politely) {
      if (state === 'upgrading' && wire) discovery.onHang();
      state = 'closed';
      wire?.close(politely);
    },
  };
}
