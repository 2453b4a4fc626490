import { MillraceError, stringifyTaggedJson } from '@millrace/core';
import type { StreamDefinition } from '../definition.js';
import type { Cursor } from '../protocol.js';
import { compileWhere } from '../where.js';
import type { ChannelSpec, FrameWriter } from './batcher.js';
import type { ChannelMember } from './channel.js';
import type { RelayContext } from './context.js';
import { checkParams } from './conversation.js';
import { createEpoch, type Epoch } from './epoch.js';
import { isYes } from './hook-answers.js';
import { type LogEntry, type ReplayLog, sentValueOf } from './replay-log.js';

export interface SubscribeRequest {
  readonly member: ChannelMember;
  readonly writer: FrameWriter;
  readonly session: unknown;
  readonly params?: unknown;
  readonly where?: unknown;
  /** Where to go on from. `'now'` forgoes the initial records, and the reverts of earlier ones. */
  readonly resume?: Cursor | 'now' | undefined;
  /** Called before anything is sent on the channel. */
  readonly onJoin: (channel: number, start: Cursor, leave: () => void) => void;
}

/** One named stream of a relay. It checks each subscription, and starts an epoch when none runs. */
export interface PublishedStream {
  /** Throws if the client may not have what it asks for. */
  readonly subscribe: (request: SubscribeRequest) => void;
  /** How many of the latest records a client keeps for its later subscribers. */
  readonly initialRecords: number;
  readonly replayBytes: () => number;
  readonly close: () => void;
}

type EntryTest = ChannelSpec['matches'];

/** The position before the last `count` matching records, though never before a gap. */
function positionBefore(log: ReplayLog, count: number, matches: EntryTest): number {
  let position = log.newest();
  let found = 0;
  for (let seq = log.newest(); found < count; seq--) {
    const entry = log.at(seq);
    if (!entry || entry.notice?.type === 'gap') break;
    if (entry.notice || !matches(entry)) continue;
    position = seq - 1;
    found++;
  }
  return position;
}

function whereTest(where: unknown): EntryTest {
  if (where === undefined) return () => true;
  const test = compileWhere(where);
  return (entry) => {
    try {
      return test(sentValueOf(entry));
    } catch {
      // The record is beyond the parser's limits. Sending it makes the client report the gap.
      return true;
    }
  };
}

/**
 * Checks a subscription's params and its right to the stream, and returns the test of which records
 * it gets: those that pass both its `where` and the stream's `filter`.
 */
function checkSubscription(
  name: string,
  stream: StreamDefinition,
  request: SubscribeRequest,
): EntryTest {
  const { session, where } = request;
  const params = checkParams(name, stream.params, request.params);
  if (stream.allow && !isYes('allow', stream.allow(params, session))) {
    throw new MillraceError('UNAUTHORIZED', `This client may not read ${name}`);
  }
  const isWanted = whereTest(where);
  const isPermitted = ({ record }: LogEntry): boolean =>
    !stream.filter || isYes('filter', stream.filter(record, params, session));
  return (entry) => isWanted(entry) && isPermitted(entry);
}

/** Whether an entry is the revert of a record at or below `seq`. */
function undoesUpTo({ step }: LogEntry, seq: number): boolean {
  return step !== undefined && step.undoes > 0 && step.undoes <= seq;
}

/** Subscriptions with equal keys get the same frames. One that can share with nobody has no key. */
function channelKeyOf(
  stream: StreamDefinition,
  { writer, session, where, params }: SubscribeRequest,
  missedUpTo: number,
): string | undefined {
  // A filter may give each session different records. A session of `true` tells nobody apart.
  const hasOwnSession = session !== undefined && session !== true;
  if (stream.filter && hasOwnSession) return undefined;
  return stringifyTaggedJson({ writer: writer.name, where, params, missedUpTo });
}

/** Bounds a client's memory where the relay's log is bounded by bytes alone. */
const MAX_INITIAL_RECORDS = 100_000;

export function createPublishedStream(
  name: string,
  stream: StreamDefinition,
  context: RelayContext,
): PublishedStream {
  const { initialRecords = 0 } = stream;
  /** The running epoch, and the last one that ended, which a client may still be reading. */
  let current: Epoch | undefined;
  let ended: Epoch | undefined;

  function runningEpoch(): Epoch {
    if (current && !current.hasEnded()) return current;
    ended?.release();
    ended = current;
    const epoch = createEpoch(name, stream, context, () => {
      if (current === epoch) current = undefined;
      if (ended === epoch) ended = undefined;
    });
    current = epoch;
    return epoch;
  }

  function subscribe(request: SubscribeRequest): void {
    const { member, writer, resume } = request;
    const passesFilters = checkSubscription(name, stream, request);
    const startsNow = resume === 'now';
    const cursor = startsNow ? undefined : resume;
    const resumed = cursor && [current, ended].find((epoch) => epoch?.id === cursor.epoch);
    const epoch = resumed ?? runningEpoch();

    // A ws.q client keeps no position, so it cannot drop the reverts of records that it never got.
    // The relay drops them for it.
    const missedUpTo = startsNow ? epoch.log.newestChainRecord() : 0;
    const matches: EntryTest = (entry) => !undoesUpTo(entry, missedUpTo) && passesFilters(entry);
    const key = channelKeyOf(stream, request, missedUpTo);

    const wantedRecords = startsNow ? 0 : initialRecords;
    const after = resumed
      ? Math.min(cursor.seq, epoch.log.newest())
      : positionBefore(epoch.log, wantedRecords, matches);
    epoch.join({
      member,
      writer,
      matches,
      key,
      after,
      onJoin: (channel, leave) => request.onJoin(channel, { epoch: epoch.id, seq: after }, leave),
    });
  }

  return {
    subscribe,
    initialRecords: Math.ceil(
      Math.min(initialRecords, context.limits.maxReplayRecords, MAX_INITIAL_RECORDS),
    ),
    replayBytes: () => (current?.log.bytes() ?? 0) + (ended?.log.bytes() ?? 0),
    close() {
      current?.release();
      ended?.release();
    },
  };
}
