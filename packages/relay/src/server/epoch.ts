import { randomUUID } from 'node:crypto';
import { type Notice, type Status, stringifyTaggedJson } from '@millrace/core';
import { Subscription } from 'rxjs';
import type { StreamDefinition } from '../definition.js';
import type { WireError, WireStatus } from '../protocol.js';
import { type ChannelRequest, createChannelSet } from './channel-set.js';
import type { RelayContext } from './context.js';
import { createReplayLog, type ReplayLog } from './replay-log.js';
import { messageOf } from './reporter.js';

export interface JoinRequest extends ChannelRequest {
  /** The member gets the entries above this one. */
  readonly after: number;
  /** Called before anything is sent on the channel. */
  readonly onJoin: (channel: number, leave: () => void) => void;
}

/**
 * One subscription of the relay to a stream's source, with its replay log and its channels. A client
 * can resume only within the epoch that it was reading.
 */
export interface Epoch {
  readonly id: string;
  readonly log: ReplayLog;
  readonly hasEnded: () => boolean;
  /** The first member starts the source, so that it misses nothing. */
  readonly join: (request: JoinRequest) => void;
  /** Lets go of the source. This happens by itself `lingerMs` after the last member has left. */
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
  const disclose = (error: unknown): WireError => reporter.disclose(error, name);
  const channels = createChannelSet({ log, limits, disclose, onEmpty: linger }, nextChannelId);
  let subscription: Subscription | undefined;
  let status: WireStatus | undefined;
  let flushing: NodeJS.Immediate | undefined;
  let lingering: NodeJS.Timeout | undefined;

  function flush(): void {
    clearImmediate(flushing);
    flushing = undefined;
    for (const channel of channels.all()) channel.flush();
  }

  function append(text: string, record: unknown, notice?: Notice): void {
    const entry = log.append(text, record, notice);
    for (const channel of channels.all()) channel.add(entry);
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
      // Inside an array, a function or a symbol becomes `null`. Alone it would give no text.
      text = stringifyTaggedJson([record]).slice(1, -1);
    } catch (error) {
      reporter.info(name, `skipped a record: ${messageOf(error)}`);
      appendNotice({ type: 'gap', stream: name, message: 'a record could not be written as JSON' });
      return;
    }
    append(text, record);
  }

  function setStatus(next: Status): void {
    status = 'error' in next ? { ...next, error: disclose(next.error) } : next;
    flush();
    for (const { members } of channels.all()) {
      for (const member of members.values()) member.onStatus?.(status);
    }
  }

  function end(error?: WireError): void {
    subscription?.unsubscribe();
    channels.end(error);
  }

  function fail(error: unknown): void {
    const shown = disclose(error);
    reporter.info(name, `ended with ${shown.code}: ${shown.message}`);
    end(shown);
  }

  function forwardNotice(notice: Notice): void {
    appendNotice({ ...notice, message: `upstream ${notice.stream}: ${notice.message}` });
  }

  function start(): void {
    // It is set before anything is subscribed to, since a source may end at once.
    subscription = new Subscription();
    subscription.add(upstream?.notices$?.subscribe({ next: forwardNotice, error: fail }));
    subscription.add(upstream?.status$?.subscribe({ next: setStatus, error: fail }));
    subscription.add(stream.source.subscribe({ next: appendRecord, error: fail, complete: end }));
  }

  function linger(): void {
    lingering = setTimeout(release, limits.lingerMs).unref();
  }

  function release(): void {
    flush();
    clearTimeout(lingering);
    subscription?.unsubscribe();
    onRelease();
  }

  function join(request: JoinRequest): void {
    const { member, after, onJoin } = request;
    clearTimeout(lingering);
    const channel = channels.channelFor(request);
    onJoin(channel.id, () => channel.leave(member));
    if (status) member.onStatus?.(status);
    channel.join(member, after);
    if (!subscription) start();
  }

  return { id: randomUUID(), log, hasEnded: channels.hasEnded, join, release };
}
