import { parseJson, stringifyJson } from '@millrace/core';
import type { Peer } from '../server.js';
import type { Bus } from './bus.js';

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

export interface Hub {
  readonly name: string;
  readonly methods: Readonly<Record<string, HubMethod>>;
  readonly forgetsGroups: boolean;
  readonly onCall: (call: ReceivedCall) => void;
}

export interface Connection {
  /** Sends the client whatever is new to it on the bus, along with `extra` fields if given. */
  readonly flush: (extra?: object) => void;
}

/** A call as a client sends it: the hub, the method, its arguments, and an id for the reply. */
interface CallFrame {
  readonly H: string;
  readonly M: string;
  readonly A: unknown[];
  readonly I: unknown;
}

const MAX_CALL_BYTES = 65_536;
const MESSAGE_TOO_BIG = 1009;
const GROUP_PREFIX = 'group ';
/** Stands on the bus for a change of groups, which moves the cursor but is never sent. */
const GROUP_CHANGE = {};

export const BROADCAST_TOPIC = 'everyone';
export const groupTopic = (group: string): string => GROUP_PREFIX + group;

/** A call of a client's method by the server. */
export function invocation(hub: string, method: string, args: readonly unknown[]): object {
  return { H: hub, M: method, A: args };
}

/** As on a real server, the token itself holds the groups, so they survive a restart. */
function toGroupsToken(topics: Iterable<string>): string {
  return Buffer.from([...topics].join('\n')).toString('base64');
}

function groupsIn(token: string | null): string[] {
  const topics = Buffer.from(token ?? '', 'base64')
    .toString()
    .split('\n');
  return topics.filter((topic) => topic.startsWith(GROUP_PREFIX));
}

/** SignalR ignores letter case in the names of hubs and methods. */
function findMethod(hub: Hub, call: CallFrame): HubMethod | undefined {
  const isSame = (left: string, right: string): boolean =>
    left.toLowerCase() === right.toLowerCase();
  const name = Object.keys(hub.methods).find(
    (each) => isSame(each, call.M) && isSame(call.H, hub.name),
  );
  return name === undefined ? undefined : hub.methods[name];
}

/**
 * One client's socket. Pushes come in envelopes of a cursor `C` and messages `M`, and sometimes a
 * groups token `G`. A client that gives the last cursor and token in its URL resumes from there.
 */
export function serveConnection(peer: Peer, hub: Hub, bus: Bus): Connection {
  const query = peer.url.searchParams;
  const ownTopic = `client ${query.get('connectionToken') ?? ''}`;
  const groupChangeTopic = `commands for ${ownTopic}`;
  const groups = hub.forgetsGroups ? [] : groupsIn(query.get('groupsToken'));
  const topics = [BROADCAST_TOPIC, ownTopic, groupChangeTopic, ...groups];
  const position = bus.fromCursor(query.get('messageId') ?? '', topics);
  const send = (frame: object): void => peer.send(stringifyJson(frame));

  function flush(extra?: object): void {
    const messages = bus.read(position).filter((message) => message !== GROUP_CHANGE);
    if (messages.length || extra) send({ C: bus.toCursor(position), ...extra, M: messages });
  }

  function announceGroups(): void {
    bus.publish(groupChangeTopic, GROUP_CHANGE);
    flush({ G: toGroupsToken(position.keys()) });
  }

  function sendToCaller(message: object): void {
    bus.publish(ownTopic, message);
    flush();
  }

  const callerOf = (id: string): HubCaller => ({
    join(group) {
      const topic = groupTopic(group);
      if (!position.has(topic)) position.set(topic, bus.end(topic));
      announceGroups();
    },
    leave(group) {
      position.delete(groupTopic(group));
      announceGroups();
    },
    push: (method, args) => sendToCaller(invocation(hub.name, method, args)),
    progress: (data) => sendToCaller({ I: `P|${id}`, P: { I: id, D: data } }),
  });

  /** Replies under the call's id `I`, with a result `R` or an error `E`. */
  async function answer(text: string): Promise<void> {
    const call = parseJson(text) as CallFrame;
    const id = String(call.I);
    const method = findMethod(hub, call);
    hub.onCall({ method: call.M, args: call.A });
    if (!method) {
      send({ I: id, E: `'${call.M}' method could not be resolved.` });
      return;
    }
    try {
      const returned = method(call.A, callerOf(id));
      // A plain result is not awaited, so that no push can come between the method and its reply.
      const result: unknown = returned instanceof Promise ? await returned : returned;
      send({ R: result, I: id });
    } catch (error) {
      // `H` marks a hub exception, which may carry data in `D`.
      const { message, data } = error as Error & { data?: unknown };
      send({ I: id, E: message, H: true, D: data });
    }
  }

  peer.text$.subscribe((text) => {
    if (Buffer.byteLength(text) > MAX_CALL_BYTES) peer.close(MESSAGE_TOO_BIG);
    else answer(text).catch(() => peer.terminate());
  });
  return { flush };
}
