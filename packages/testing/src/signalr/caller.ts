import { parseJson, stringifyJson } from '@millrace/core';
import type { Peer } from '../server.js';
import type { Bus, Position } from './bus.js';

/** The client that called a hub method. */
export interface HubCaller {
  /** Adds it to a group, whose pushes it then gets. */
  readonly join: (group: string) => void;
  readonly leave: (group: string) => void;
  /** Pushes to this client alone. */
  readonly push: (method: string, args: readonly unknown[]) => void;
  /** Reports on the call before its result. */
  readonly progress: (data: unknown) => void;
}

/** Returns its result or a promise of it. A throw is a hub exception, with the error's `data`. */
export type HubMethod = (args: unknown[], caller: HubCaller) => unknown;

export interface ReceivedCall {
  readonly method: string;
  readonly args: unknown[];
}

export interface Seat {
  readonly hub: string;
  readonly methods: Readonly<Record<string, HubMethod>>;
  readonly bus: Bus;
  /** The topic of pushes to this client alone. */
  readonly ownTopic: string;
  /** The topic on which this client's group changes travel. They count, but are never sent. */
  readonly commandTopic: string;
  readonly position: Position;
  readonly onCall: (call: ReceivedCall) => void;
}

const MAX_CALL_BYTES = 65_536;
const MESSAGE_TOO_BIG = 1009;
const GROUP = 'group ';
const COMMAND = {};

export const groupTopic = (group: string): string => GROUP + group;

export const topicsInToken = (token: string | null): string[] =>
  Buffer.from(token ?? '', 'base64')
    .toString()
    .split('\n')
    .filter((topic) => topic.startsWith(GROUP));

/** Answers one socket's calls. Returns the function that sends it whatever is new on the bus. */
export function serveCaller(peer: Peer, seat: Seat): (extra?: object) => void {
  const { hub, bus, position, ownTopic, commandTopic } = seat;
  const send = (frame: object): void => peer.send(stringifyJson(frame));

  function flush(extra?: object): void {
    const M = bus.read(position).filter((message) => message !== COMMAND);
    if (M.length || extra) send({ C: bus.toCursor(position), ...extra, M });
  }
  /** As on a real server, the token itself holds the groups. */
  function announceGroups(): void {
    bus.publish(commandTopic, COMMAND);
    flush({ G: Buffer.from([...position.keys()].join('\n')).toString('base64') });
  }
  function sendToCaller(message: object): void {
    bus.publish(ownTopic, message);
    flush();
  }

  const callerOf = (id: string): HubCaller => ({
    join(group) {
      const topic = groupTopic(group);
      position.set(topic, position.get(topic) ?? bus.end(topic));
      announceGroups();
    },
    leave(group) {
      position.delete(groupTopic(group));
      announceGroups();
    },
    push: (M, A) => sendToCaller({ H: hub, M, A }),
    progress: (D) => sendToCaller({ I: `P|${id}`, P: { I: id, D } }),
  });

  async function answer(text: string): Promise<void> {
    const call = parseJson(text) as { H: string; M: string; A: unknown[]; I: unknown };
    const I = String(call.I);
    const isNamed = ([name]: [string, unknown]): boolean =>
      name.toLowerCase() === call.M.toLowerCase() && call.H.toLowerCase() === hub.toLowerCase();
    const method = Object.entries(seat.methods).find(isNamed)?.[1];
    seat.onCall({ method: call.M, args: call.A });
    try {
      if (!method) send({ I, E: `'${call.M}' method could not be resolved.` });
      else {
        const R = method(call.A, callerOf(I));
        send({ R: R instanceof Promise ? ((await R) as unknown) : R, I });
      }
    } catch (error) {
      const { message, data } = error as Error & { data?: unknown };
      send({ I, E: message, H: true, D: data });
    }
  }

  peer.text$.subscribe((text) => {
    if (Buffer.byteLength(text) > MAX_CALL_BYTES) peer.close(MESSAGE_TOO_BIG);
    else answer(text).catch(() => peer.terminate());
  });
  return flush;
}
