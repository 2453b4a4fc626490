import { randomUUID } from 'node:crypto';
import { type Notice, type Status, stringifyTaggedJson } from '@millrace/core';
import { Subscription } from 'rxjs';
import type { StreamDefinition, Upstream } from '../definition.js';
import type { WireError, WireStatus } from '../protocol.js';
import type { View } from './batcher.js';
import { type Channel, createChannel, type Member } from './channel.js';
import type { Limits } from './options.js';
import { createReplayLog, type ReplayLog } from './replay-log.js';
import { describeError, type Reporter } from './reporter.js';

/** What the streams of one relay share. */
export interface RelayContext {
  readonly limits: Limits;
  readonly reporter: Reporter;
  readonly nextChannelId: () => number;
  /** The upstream of the streams that name none. */
  readonly upstream: Upstream | undefined;
}

export interface JoinRequest extends Omit<View, 'channel'> {
  readonly member: Member;
  /** Subscriptions with equal keys share a channel. Without one, it has its own. */
  readonly key: string | undefined;
  readonly after: number;
  /** Called before anything is sent on the channel. */
  readonly onJoin: (channel: number, leave: () => void) => void;
}

/** One subscription to a stream's source, its log and its channels. */
export interface Epoch {
  readonly id: string;
  readonly log: ReplayLog;
  readonly hasEnded: () => boolean;
  /** The first member starts the source, so that it misses nothing. */
  readonly join: (request: JoinRequest) => void;
  readonly release: () => void;
}

export function createEpoch(
  name: string,
  stream: StreamDefinition,
  context: RelayContext,
  onRelease: () => void,
): Epoch {
  const { limits, reporter, nextChannelId } = context;
  const upstream = stream.upstream ?? context.upstream;
  const log = createReplayLog(limits);
  const channels = new Map<string | number, Channel>();
  const disclose = (error: unknown): WireError => reporter.disclose(error, name);
  let subscription: Subscription | undefined;
  let status: WireStatus | undefined;
  let ending: { readonly error: WireError | undefined } | undefined;
  let flushing: NodeJS.Immediate | undefined;
  let lingering: NodeJS.Timeout | undefined;

  function flush(): void {
    clearImmediate(flushing);
    flushing = undefined;
    for (const channel of channels.values()) channel.flush();
  }

  function append(text: string, record: unknown, notice?: Notice): void {
    const entry = log.append(text, record, notice);
    for (const channel of channels.values()) channel.add(entry);
    // Whatever else arrives in this turn of the event loop shares the write.
    flushing ??= setImmediate(flush);
  }

  function appendNotice(notice: Notice): void {
    const shown = reporter.redact({ ...notice });
    append(stringifyTaggedJson(shown), undefined, shown);
  }

  function appendRecord(record: unknown): void {
    let text: string;
    try {
      // Wrapped, so that a function or symbol gives `null` rather than no text.
      text = stringifyTaggedJson([record]).slice(1, -1);
    } catch (error) {
      reporter.info(name, `skipped a record: ${describeError(error)}`);
      appendNotice({ type: 'gap', stream: name, message: 'a record could not be written as JSON' });
      return;
    }
    append(text, record);
  }

  function setStatus(next: Status): void {
    status = 'error' in next ? { ...next, error: disclose(next.error) } : next;
    flush();
    for (const { members } of channels.values()) {
      for (const member of members.values()) member.onStatus?.(status);
    }
  }

  function end(error?: WireError): void {
    ending = { error };
    subscription?.unsubscribe();
    for (const channel of [...channels.values()]) channel.end(error);
  }

  function start(): void {
    const all = new Subscription();
    subscription = all;
    const fail = (error: unknown): void => {
      const shown = disclose(error);
      reporter.info(name, `ended with ${shown.code}: ${shown.message}`);
      end(shown);
    };
    const forward = (notice: Notice): void =>
      appendNotice({ ...notice, message: `upstream ${notice.stream}: ${notice.message}` });
    all.add(upstream?.notices$?.subscribe({ next: forward, error: fail }));
    all.add(upstream?.status$?.subscribe({ next: setStatus, error: fail }));
    all.add(stream.source.subscribe({ next: appendRecord, error: fail, complete: end }));
  }

  function release(): void {
    flush();
    clearTimeout(lingering);
    subscription?.unsubscribe();
    onRelease();
  }

  function join({ member, key, after, dialect, matches, onJoin }: JoinRequest): void {
    clearTimeout(lingering);
    let channel = key === undefined ? undefined : channels.get(key);
    // A client tells its subscriptions apart by channel, so it never has two on one.
    if (!channel || channel.members.has(member.link)) {
      const id = nextChannelId();
      const slot = channel ? id : (key ?? id);
      const onEmpty = (): void => {
        channels.delete(slot);
        if (!channels.size) lingering = setTimeout(release, limits.lingerMs).unref();
      };
      channel = createChannel(
        { channel: id, dialect, matches },
        { log, limits, disclose, onEmpty },
      );
      channels.set(slot, channel);
      if (ending) channel.end(ending.error);
    }
    const { leave } = channel;
    onJoin(channel.id, () => leave(member));
    if (status) member.onStatus?.(status);
    channel.join(member, after);
    if (!subscription) start();
  }

  return { id: randomUUID(), log, hasEnded: () => !!ending, join, release };
}
