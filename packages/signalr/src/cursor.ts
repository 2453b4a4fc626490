/** What the first cursor after a resume shows about the time away. */
export type Continuity = 'whole' | 'skipped' | 'groups-lost' | 'other-server' | 'unknown';

/** The changes in a cursor that are no sign of loss. */
export interface Expected {
  /** The topic that counts this client's group changes, which bring no push. */
  readonly commandTopic?: string | undefined;
  /** How many groups the client has asked to leave. Default 0. */
  readonly leaving?: number;
}

interface Cursor {
  /** Differs between servers, and between runs of one. */
  readonly run: string;
  readonly counts: ReadonlyMap<string, bigint>;
}

/** The default message bus: `d-<server run>-<topic>,<hex count>|<topic>,<hex count>…` */
const IN_MEMORY = /^d-([\da-f]+)-([\w:]+,[\da-f]+(?:\|[\w:]+,[\da-f]+)*)$/i;

function read(cursor: string): Cursor | undefined {
  const [, run, topics] = IN_MEMORY.exec(cursor) ?? [];
  if (!run || !topics) return undefined;
  const counts = new Map<string, bigint>();
  for (const topic of topics.split('|')) {
    const [name = '', count = ''] = topic.split(',');
    counts.set(name, BigInt(`0x${count}`));
  }
  return { run, counts };
}

/** How far each topic of both cursors has moved, for those that have. */
function movesBetween(from: Cursor, to: Cursor): Map<string, bigint> {
  const moves = new Map<string, bigint>();
  for (const [topic, count] of to.counts) {
    const step = count - (from.counts.get(topic) ?? count);
    if (step) moves.set(topic, step);
  }
  return moves;
}

/** The topic that moved between two cursors, if exactly one did. */
export function onlyTopicMoved(before: string, after: string): string | undefined {
  const from = read(before);
  const to = read(after);
  const topics = from && to ? [...movesBetween(from, to).keys()] : [];
  return topics.length === 1 ? topics[0] : undefined;
}

/**
 * A server accepts a cursor that its buffer no longer reaches, and says nothing. The protocol calls
 * cursors opaque, but the usual kind counts each topic's messages, which gives the loss away.
 * It also counts those that were meant for others, so `'skipped'` can be a false alarm.
 */
export function continuity(
  before: string,
  after: string,
  pushCount: number,
  { commandTopic, leaving = 0 }: Expected = {},
): Continuity {
  const from = read(before);
  const to = read(after);
  if (!from || !to) return 'unknown';
  if (from.run !== to.run) return 'other-server';
  const missing = [...from.counts.keys()].filter((topic) => !to.counts.has(topic));
  if (missing.length > leaving) return 'groups-lost';
  let advance = 0n;
  for (const [topic, step] of movesBetween(from, to)) {
    if (step < 0n) return 'skipped';
    if (topic !== commandTopic) advance += step;
  }
  return advance > pushCount ? 'skipped' : 'whole';
}
