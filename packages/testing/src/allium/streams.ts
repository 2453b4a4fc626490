import { parseJson, stringifyJson } from '@millrace/core';
import { isObject } from '@millrace/core/codecs';
import { BehaviorSubject, firstValueFrom, filter as only } from 'rxjs';
import type { Peer } from '../server.js';
import { readFilter } from './filter.js';

/** One connection to the stream socket. */
export interface SimulatedAlliumStream {
  readonly topic: string;
  /** Whether it has sent `start`, and no `stop` since. */
  readonly running: boolean;
  /** Every frame that it has sent, parsed. */
  readonly received: readonly unknown[];
  readonly peer: Peer;
}

interface Reader extends SimulatedAlliumStream {
  running: boolean;
  readonly received: unknown[];
  /** A second filter narrows the first: the harshest reading of what the vendor leaves open. */
  readonly tests: ((record: unknown) => boolean)[];
}

type Streams = readonly SimulatedAlliumStream[];

export interface StreamHub {
  readonly accept: (peer: Peer) => void;
  readonly publish: (topic: string, record: unknown) => number;
  readonly streams: () => Streams;
  readonly until: (test: (streams: Streams) => unknown) => Promise<Streams>;
}

function obey(reader: Reader, frame: unknown): string {
  reader.received.push(frame);
  const { action, data } = isObject(frame) ? frame : ({} as Record<string, unknown>);
  if (action === 'setFilter') reader.tests.push(readFilter(data));
  else if (action === 'start' || action === 'stop') reader.running = action === 'start';
  else throw new Error('unknown action');
  return action;
}

export function createStreamHub(acknowledge: boolean): StreamHub {
  const readers = new BehaviorSubject<readonly Reader[]>([]);

  return {
    streams: () => readers.value,
    until: (test) => firstValueFrom(readers.pipe(only((all) => !!test(all)))),
    accept(peer) {
      const topic = peer.url.searchParams.get('topic') ?? '';
      const reader: Reader = { topic, peer, running: false, received: [], tests: [] };
      peer.text$.subscribe({
        next(text) {
          try {
            const action = obey(reader, parseJson(text));
            if (acknowledge) peer.send(JSON.stringify({ action, status: 'ok' }));
          } catch (error) {
            peer.send(JSON.stringify({ error: (error as Error).message }));
          }
          readers.next(readers.value);
        },
        complete: () => readers.next(readers.value.filter((other) => other !== reader)),
      });
      readers.next([...readers.value, reader]);
    },
    publish(topic, record) {
      const audience = readers.value.filter(
        (reader) =>
          reader.topic === topic && reader.running && reader.tests.every((test) => test(record)),
      );
      const frame = stringifyJson(record);
      for (const { peer } of audience) peer.send(frame);
      return audience.length;
    },
  };
}
