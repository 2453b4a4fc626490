import { parseJson, stringifyJson } from '@millrace/core';
import { isObject } from '@millrace/core/codecs';
import { BehaviorSubject, filter, firstValueFrom } from 'rxjs';
import type { Peer } from '../server.js';
import { type Predicate, readFilter } from './filter.js';

/** One connection to the stream socket. */
export interface SimulatedAlliumStream {
  readonly topic: string;
  /** Whether it has sent `start`, and no `stop` since. */
  readonly running: boolean;
  /** Every frame that it has sent, parsed. */
  readonly received: readonly unknown[];
  readonly peer: Peer;
}

interface Connection extends SimulatedAlliumStream {
  running: boolean;
  readonly received: unknown[];
  /**
   * A record must pass all of these. Allium does not say whether a second filter replaces the first
   * or narrows it, so the simulator does what is harder for a client.
   */
  readonly filters: Predicate[];
}

type Streams = readonly SimulatedAlliumStream[];

export interface StreamSocket {
  readonly accept: (peer: Peer) => void;
  readonly publish: (topic: string, record: unknown) => number;
  readonly streams: () => Streams;
  readonly until: (test: (streams: Streams) => unknown) => Promise<Streams>;
}

/** Acts on a control frame and returns its action, or throws. */
function applyControlFrame(connection: Connection, frame: unknown): string {
  if (!isObject(frame)) throw new Error('unknown action');
  switch (frame.action) {
    case 'setFilter':
      connection.filters.push(readFilter(frame.data));
      break;
    case 'start':
      connection.running = true;
      break;
    case 'stop':
      connection.running = false;
      break;
    default:
      throw new Error('unknown action');
  }
  return frame.action;
}

function wants(connection: Connection, topic: string, record: unknown): boolean {
  if (connection.topic !== topic || !connection.running) return false;
  return connection.filters.every((passes) => passes(record));
}

/**
 * Allium's stream socket. A connection names one topic in its URL, may send `setFilter`, and gets
 * records from its `start` until its `stop`.
 */
export function createStreamSocket(acknowledge: boolean): StreamSocket {
  const connections$ = new BehaviorSubject<readonly Connection[]>([]);

  function onFrame(connection: Connection, text: string): void {
    try {
      const frame = parseJson(text);
      connection.received.push(frame);
      const action = applyControlFrame(connection, frame);
      if (acknowledge) connection.peer.send(JSON.stringify({ action, status: 'ok' }));
    } catch (error) {
      connection.peer.send(JSON.stringify({ error: (error as Error).message }));
    }
    // The connection changed in place, so `until` must look at the list again.
    connections$.next(connections$.value);
  }

  return {
    streams: () => connections$.value,
    until: (test) => firstValueFrom(connections$.pipe(filter((all) => Boolean(test(all))))),
    accept(peer) {
      const topic = peer.url.searchParams.get('topic') ?? '';
      const connection: Connection = { topic, peer, running: false, received: [], filters: [] };
      peer.text$.subscribe({
        next: (text) => onFrame(connection, text),
        complete: () =>
          connections$.next(connections$.value.filter((other) => other !== connection)),
      });
      connections$.next([...connections$.value, connection]);
    },
    publish(topic, record) {
      const audience = connections$.value.filter((connection) => wants(connection, topic, record));
      const frame = stringifyJson(record);
      for (const { peer } of audience) peer.send(frame);
      return audience.length;
    },
  };
}
