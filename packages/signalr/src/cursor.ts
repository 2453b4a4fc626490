/** What the first cursor after a resume shows about the time away. */
export type Continuity = 'whole' | 'skipped' | 'other-server' | 'unknown';

/** The default message bus: `d-<server run>-<topic>,<hex count>|<topic>,<hex count>…` */
const IN_MEMORY = /^d-([\da-f]+)-(\w+,[\da-f]+(?:\|\w+,[\da-f]+)*)$/i;

function read(cursor: string): { run: string; counts: Map<string, bigint> } | undefined {
  const [, run, topics] = IN_MEMORY.exec(cursor) ?? [];
  if (!run || !topics) return undefined;
  const counts = new Map<string, bigint>();
  for (const topic of topics.split('|')) {
    const [name = '', count = ''] = topic.split(',');
    counts.set(name, BigInt(`0x${count}`));
  }
  return { run, counts };
}

/**
 * A server accepts a cursor that its buffer no longer reaches, and says nothing. The protocol calls
 * cursors opaque, but the usual kind counts each topic's messages, which gives the loss away.
 * It also counts those that were meant for others, so `'skipped'` can be a false alarm.
 */
export function continuity(before: string, after: string, pushCount: number): Continuity {
  const from = read(before);
  const to = read(after);
  if (!from || !to) return 'unknown';
  if (from.run !== to.run) return 'other-server';
  let advance = 0n;
  for (const [topic, count] of to.counts) {
    const step = count - (from.counts.get(topic) ?? count);
    if (step < 0n) return 'skipped';
    advance += step;
  }
  return advance > pushCount ? 'skipped' : 'whole';
}
