// Reads the server's message cursors, to tell whether a resume has lost anything. The protocol calls
// cursors opaque, but the usual kind counts the messages of each topic, which gives a loss away.
// A topic is the hub, the connection or one of its groups.

/** What the first cursor after a resume shows about the time away. */
export type Continuity = 'whole' | 'skipped' | 'groups-lost' | 'other-server' | 'unknown';

/** The changes in a cursor that are no sign of loss. */
export interface ExpectedChanges {
  /** The topic that counts this client's group changes, which bring no push. */
  readonly commandTopic?: string | undefined;
  /** How many groups the client has asked to leave, each of which may vanish. Default 0. */
  readonly unsubscribesUnderWay?: number;
}

interface ParsedCursor {
  /** Differs between servers, and between runs of one. */
  readonly serverRun: string;
  /** How many messages each topic has had. */
  readonly counts: ReadonlyMap<string, bigint>;
}

/** The default message bus: `d-<server run>-<topic>,<hex count>|<topic>,<hex count>…` */
const IN_MEMORY = /^d-([\da-f]+)-([\w:]+,[\da-f]+(?:\|[\w:]+,[\da-f]+)*)$/i;

function parseCursor(cursor: string): ParsedCursor | undefined {
  const [, serverRun, topics] = IN_MEMORY.exec(cursor) ?? [];
  if (!serverRun || !topics) return undefined;
  const counts = new Map<string, bigint>();
  for (const topic of topics.split('|')) {
    const [name = '', count = ''] = topic.split(',');
    counts.set(name, BigInt(`0x${count}`));
  }
  return { serverRun, counts };
}

/** How far each topic has moved. One that has not, or that only one cursor has, is left out. */
function movesBetween(from: ParsedCursor, to: ParsedCursor): Map<string, bigint> {
  const moves = new Map<string, bigint>();
  for (const [topic, count] of to.counts) {
    const step = count - (from.counts.get(topic) ?? count);
    if (step) moves.set(topic, step);
  }
  return moves;
}

/** The topic that moved between two cursors, if exactly one did. */
export function onlyTopicMoved(before: string, after: string): string | undefined {
  const from = parseCursor(before);
  const to = parseCursor(after);
  if (!from || !to) return undefined;
  const topics = [...movesBetween(from, to).keys()];
  return topics.length === 1 ? topics[0] : undefined;
}

/**
 * Compares how far the cursor has moved over a resume with how many pushes came. A cursor also
 * counts messages that were meant for other clients, so `'skipped'` can be a false alarm.
 */
export function continuity(
  before: string,
  after: string,
  pushCount: number,
  { commandTopic, unsubscribesUnderWay = 0 }: ExpectedChanges = {},
): Continuity {
  const from = parseCursor(before);
  const to = parseCursor(after);
  if (!from || !to) return 'unknown';
  if (from.serverRun !== to.serverRun) return 'other-server';
  const missing = [...from.counts.keys()].filter((topic) => !to.counts.has(topic));
  if (missing.length > unsubscribesUnderWay) return 'groups-lost';
  let advance = 0n;
  for (const [topic, step] of movesBetween(from, to)) {
    if (step < 0n) return 'skipped';
    if (topic !== commandTopic) advance += step;
  }
  return advance > pushCount ? 'skipped' : 'whole';
}
