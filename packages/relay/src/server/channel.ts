import type { WireError, WireStatus } from '../protocol.js';
import { BATCH_BYTES, type Batcher, createBatcher, type ChannelSpec } from './batcher.js';
import type { ClientConnection } from './client-connection.js';
import type { Limits } from './options.js';
import type { LogEntry, ReplayLog } from './replay-log.js';
import { textFrame } from './text-frame.js';

/** One subscription of one client. */
export interface ChannelMember {
  readonly connection: ClientConnection;
  readonly onStatus?: (status: WireStatus) => void;
  /** Called after the last record, unless the member left first. */
  readonly onEnd: (error?: WireError) => void;
}

/** The subscriptions that get the same records, and so share each frame. */
export interface Channel {
  readonly id: number;
  readonly members: ReadonlyMap<ClientConnection, ChannelMember>;
  readonly add: (entry: LogEntry) => void;
  readonly flush: () => void;
  /** Adds a member that gets every entry above `after`: those in the log first, then live ones. */
  readonly join: (member: ChannelMember, after: number) => void;
  readonly leave: (member: ChannelMember) => void;
  /** Ends each member once it has had every entry. */
  readonly end: (error?: WireError) => void;
}

export interface ChannelContext {
  readonly log: ReplayLog;
  readonly limits: Limits;
  /** Turns an error into what a client may be shown. */
  readonly disclose: (error: unknown) => WireError;
  /** Called when the last member has gone. */
  readonly onEmpty: () => void;
}

export function createChannel(spec: ChannelSpec, context: ChannelContext): Channel {
  const { log, limits, disclose, onEmpty } = context;
  const members = new Map<ClientConnection, ChannelMember>();
  /** The members that have caught up. */
  const live = new Set<ClientConnection>();
  let ending: { readonly error: WireError | undefined } | undefined;

  const batcher = createBatcher(spec, limits, log.newest(), (text) => {
    const frame = textFrame(text);
    for (const connection of live) connection.send(frame);
  });

  const isMember = (member: ChannelMember): boolean => members.get(member.connection) === member;

  function leave(member: ChannelMember): void {
    if (!isMember(member)) return;
    batcher.flush();
    members.delete(member.connection);
    live.delete(member.connection);
    if (members.size === 0) onEmpty();
  }

  function finish(member: ChannelMember, error: WireError | undefined): void {
    leave(member);
    member.onEnd(error);
  }

  /** A filter that throws ends the subscriptions that use it, and no others. */
  function addTo(target: Batcher, entry: LogEntry): void {
    try {
      target.add(entry);
    } catch (error) {
      target.flush();
      const shown = disclose(error);
      for (const member of [...members.values()]) finish(member, shown);
    }
  }

  function goLive(member: ChannelMember): void {
    // The records that wait in the live batch have just been replayed to this member.
    batcher.flush();
    if (ending) finish(member, ending.error);
    else live.add(member.connection);
  }

  /** Replays the log one batch at a time, as the client takes them, so that it costs no memory. */
  function catchUp(member: ChannelMember, after: number): void {
    if (!isMember(member)) return;
    if (after >= log.newest()) {
      goLive(member);
      return;
    }
    // If entries were evicted meanwhile, the client sees the jump and reports the gap.
    let seq = Math.max(after, log.evicted());
    let unwrittenFrames = 0;
    // A write calls back on a later tick, by when `seq` and `isLastBatch` have their final values.
    function onWritten(): void {
      unwrittenFrames--;
      if (unwrittenFrames === 0 && !isLastBatch) setImmediate(catchUp, member, seq);
    }
    const replay = createBatcher(spec, limits, seq, (text) => {
      unwrittenFrames++;
      member.connection.send(textFrame(text), onWritten);
    });

    let bytes = 0;
    while (bytes < BATCH_BYTES && seq < log.newest() && isMember(member)) {
      seq++;
      const entry = log.at(seq) as LogEntry;
      bytes += entry.size;
      addTo(replay, entry);
    }
    if (isMember(member)) replay.sendNow();
    // After the last batch the member goes live at once. If it waited for the write, it would never
    // catch up with a stream that emits on every turn of the event loop.
    const isLastBatch = seq >= log.newest();
    if (isLastBatch) catchUp(member, seq);
  }

  return {
    id: spec.channel,
    members,
    leave,
    add: (entry) => addTo(batcher, entry),
    flush: batcher.flush,
    join(member, after) {
      members.set(member.connection, member);
      catchUp(member, after);
    },
    end(error) {
      ending = { error };
      for (const member of [...members.values()]) {
        if (live.has(member.connection)) finish(member, error);
      }
    },
  };
}
