import { type AnyCodec, decodeValue, MillraceError, stringifyTaggedJson } from '@millrace/core';
import type { StreamDefinition } from '../definition.js';
import type { Cursor } from '../protocol.js';
import { compileWhere } from '../where.js';
import type { Dialect, View } from './batcher.js';
import type { Member } from './channel.js';
import { createEpoch, type Epoch, type RelayContext } from './epoch.js';
import { type Entry, type ReplayLog, sentValueOf } from './replay-log.js';
import { verdictOf } from './verdict.js';

export interface SubscribeRequest {
  readonly member: Member;
  readonly dialect: Dialect & { readonly name: string };
  readonly session: unknown;
  readonly params?: unknown;
  readonly where?: unknown;
  /** Where to go on from. `'now'` forgoes the initial records, and the reverts of earlier ones. */
  readonly resume?: Cursor | 'now' | undefined;
  /** Called before anything is sent on the channel. */
  readonly onJoin: (channel: number, start: Cursor, leave: () => void) => void;
}

/** One named stream of a relay. */
export interface Feed {
  /** Throws if the client may not have what it asks for. */
  readonly subscribe: (request: SubscribeRequest) => void;
  /** How many of the latest records a client keeps for its later subscribers. */
  readonly initialRecords: number;
  readonly replayBytes: () => number;
  readonly close: () => void;
}

/** A client's `params`, checked. Nothing unchecked reaches the callbacks of a definition. */
export function checkParams(
  name: string,
  codec: AnyCodec<unknown> | undefined,
  raw: unknown,
): unknown {
  if (!codec) {
    if (raw === undefined) return undefined;
    throw new MillraceError('INVALID_ARGUMENT', `${name} takes no params`);
  }
  try {
    return decodeValue(codec, raw);
  } catch (error) {
    const { message, field } = error as MillraceError;
    throw new MillraceError('INVALID_ARGUMENT', `Bad params for ${name} (${message})`, { field });
  }
}

/** The position before the last `count` matching records, though never before a gap. */
function rewind(log: ReplayLog, count: number, matches: View['matches']): number {
  let position = log.newest();
  for (let seq = position, left = count; left > 0; seq--) {
    const entry = log.at(seq);
    if (!entry || entry.notice?.type === 'gap') break;
    if (entry.notice || !matches(entry)) continue;
    position = seq - 1;
    left--;
  }
  return position;
}

function whereTest(where: unknown): View['matches'] {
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

/** Bounds a client's memory where the relay's log is bounded by bytes alone. */
const MAX_INITIAL_RECORDS = 100_000;

export function createFeed(name: string, stream: StreamDefinition, context: RelayContext): Feed {
  const { initialRecords = 0 } = stream;
  /** The running epoch, and the last one that ended, which a client may still be reading. */
  let current: Epoch | undefined;
  let ended: Epoch | undefined;

  function running(): Epoch {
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
    const { member, dialect, session, where, resume } = request;
    const params = checkParams(name, stream.params, request.params);
    if (stream.allow && !verdictOf('allow', stream.allow(params, session))) {
      throw new MillraceError('UNAUTHORIZED', `This client may not read ${name}`);
    }
    const isWanted = whereTest(where);
    const isPermitted = ({ record }: Entry): boolean =>
      !stream.filter || verdictOf('filter', stream.filter(record, params, session));

    const cursor = resume === 'now' ? undefined : resume;
    const resumed = cursor && [current, ended].find((epoch) => epoch?.id === cursor.epoch);
    const epoch = resumed ?? running();

    // A client that keeps no position cannot tell which reverts concern it, so the relay does.
    const missedUpTo = resume === 'now' ? epoch.log.newestChainRecord() : 0;
    const undoesMissed = ({ step }: Entry): boolean => !!step?.undoes && step.undoes <= missedUpTo;
    const matches = (entry: Entry): boolean =>
      !undoesMissed(entry) && isWanted(entry) && isPermitted(entry);

    // A filter may give each session other records.
    const isPersonal = !!stream.filter && session !== undefined && session !== true;
    const key = isPersonal
      ? undefined
      : stringifyTaggedJson({ dialect: dialect.name, where, params: request.params, missedUpTo });
    const after = resumed
      ? Math.min(cursor.seq, epoch.log.newest())
      : rewind(epoch.log, resume === 'now' ? 0 : initialRecords, matches);
    epoch.join({
      member,
      dialect,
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
