import type { WireError, WireStatus } from '../protocol.js';
import { BATCH_BYTES, type Batcher, createBatcher, type View } from './batcher.js';
import { type Link, textFrame } from './link.js';
import type { Limits } from './options.js';
import type { Entry, ReplayLog } from './replay-log.js';

/** One subscription of one client. */
export interface Member {
  readonly link: Link;
  readonly onStatus?: (status: WireStatus) => void;
  /** Called after the last record, unless the member left first. */
  readonly onEnd: (error?: WireError) => void;
}

/** The subscriptions that get the same records, and so share each frame. */
export interface Channel {
  readonly id: number;
  readonly members: ReadonlyMap<Link, Member>;
  readonly add: (entry: Entry) => void;
  readonly flush: () => void;
  /** Adds a member that gets every entry above `after`: the held ones first, then live ones. */
  readonly join: (member: Member, after: number) => void;
  readonly leave: (member: Member) => void;
  /** Ends each member once it has had every entry. */
  readonly end: (error?: WireError) => void;
}

export interface ChannelContext {
  readonly log: ReplayLog;
  readonly limits: Limits;
  readonly disclose: (error: unknown) => WireError;
  /** The last member has gone. */
  readonly onEmpty: () => void;
}

export function createChannel(view: View, context: ChannelContext): Channel {
  const { log, limits, disclose, onEmpty } = context;
  const members = new Map<Link, Member>();
  /** The members that have caught up. */
  const live = new Set<Link>();
  let ending: { readonly error: WireError | undefined } | undefined;

  const batcher = createBatcher(view, limits, log.newest(), (text) => {
    const frame = textFrame(text);
    for (const link of live) link.send(frame);
  });

  const isMember = (member: Member): boolean => members.get(member.link) === member;

  function leave(member: Member): void {
    if (!isMember(member)) return;
    batcher.flush();
    members.delete(member.link);
    live.delete(member.link);
    if (!members.size) onEmpty();
  }

  function finish(member: Member, error: WireError | undefined): void {
    leave(member);
    member.onEnd(error);
  }

  /** A filter that throws ends the subscriptions that use it, and no others. */
  function offer(to: Batcher, entry: Entry): void {
    try {
      to.add(entry);
    } catch (error) {
      to.flush();
      const shown = disclose(error);
      for (const member of [...members.values()]) finish(member, shown);
    }
  }

  /** Sends one batch at a time, as the client takes them, so that resuming costs no memory. */
  function catchUp(member: Member, cursor: number): void {
    if (!isMember(member)) return;
    if (cursor >= log.newest()) {
      batcher.flush();
      if (ending) finish(member, ending.error);
      else live.add(member.link);
      return;
    }
    // If entries were evicted meanwhile, the client sees the jump and reports the gap.
    let seq = Math.max(cursor, log.evicted());
    let unwritten = 0;
    const replay = createBatcher(view, limits, seq, (text) => {
      unwritten++;
      member.link.send(textFrame(text), () => {
        if (--unwritten === 0 && !isDone) setImmediate(catchUp, member, seq);
      });
    });
    for (let size = 0; size < BATCH_BYTES && seq < log.newest() && isMember(member);) {
      const entry = log.at(++seq) as Entry;
      size += entry.size;
      offer(replay, entry);
    }
    if (isMember(member)) replay.flush(true);
    // Waiting for the write would never catch up with a stream that emits on every turn.
    const isDone = seq >= log.newest();
    if (isDone) catchUp(member, seq);
  }

  return {
    id: view.channel,
    members,
    leave,
    add: (entry) => offer(batcher, entry),
    flush: () => batcher.flush(),
    join(member, after) {
      members.set(member.link, member);
      catchUp(member, after);
    },
    end(error) {
      ending = { error };
      for (const member of [...members.values()]) if (live.has(member.link)) finish(member, error);
    },
  };
}
