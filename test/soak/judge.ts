import type { Delivery, Feed } from './scenario.js';

/** What one subscriber saw. `sent` is how many records the server had sent by then. */
export type Observation =
  | { readonly type: 'record'; readonly delivery: Delivery }
  | {
      readonly type: 'gap' | 'bad-frame';
      readonly sent: number;
      /** The faults since all subscribers were last up to date. */
      readonly faults: readonly string[];
    };

export interface Verdict {
  /** A broken promise, which nothing later can mend. */
  readonly breach?: string;
  /** What has yet to arrive. */
  readonly lacking?: string;
  /** Whether the subscriber has a place in the stream, from which to recover. */
  readonly isAnchored?: boolean;
}

export type ServerAccount = Omit<Feed, 'stream' | 'send' | 'open'>;

const NOTHING_YET = { lacking: 'has had no record' };

/** A bad frame accounts for a record only if a real frame was spoiled. Mere garbage does not. */
const isReport = (observation: Observation): boolean =>
  observation.type === 'gap' ||
  (observation.type === 'bad-frame' && observation.faults.includes('garble'));

function judgeSequence(truth: ServerAccount, observations: readonly Observation[]): Verdict {
  const { guarantee, history = Infinity, excusedBy = [] } = truth;
  const sent = truth.sent();
  const places = new Map(sent.map((text, index) => [text, index]));
  let last: number | undefined;
  let isReported = false;

  for (const observation of observations) {
    if (observation.type !== 'record') {
      if (!isReport(observation)) continue;
      if (guarantee === 'recovers' && last !== undefined) {
        const behind = observation.sent - 1 - last;
        const isExcused =
          behind >= history || excusedBy.some((f) => observation.faults.includes(f));
        if (!isExcused && observation.type === 'bad-frame') continue;
        if (!isExcused) return { breach: `reported a gap, ${behind} behind, and did not recover` };
      }
      isReported = true;
      continue;
    }
    const text = observation.delivery as string;
    const place = places.get(text);
    if (place === undefined) return { breach: `got ${text}, which the server never sent` };
    if (last !== undefined) {
      const isFreshView = guarantee === 'state' && isReported && place === last;
      if (place <= last && !isFreshView) {
        return { breach: `got ${text} again or out of order, after ${sent[last] ?? ''}` };
      }
      if (place > last + 1 && !isReported) {
        return { breach: `missed ${place - last - 1} before ${text}, and no gap came first` };
      }
    }
    last = place;
    isReported = false;
  }
  if (last === undefined) return NOTHING_YET;
  const behind = sent.length - 1 - last;
  return { isAnchored: !isReported, ...(behind && { lacking: `is ${behind} behind` }) };
}

function judgeChain(truth: ServerAccount, observations: readonly Observation[]): Verdict {
  const held: { text: string; height: number }[] = [];
  for (const observation of observations) {
    if (observation.type === 'gap') return { breach: 'reported a gap, and did not recover' };
    if (observation.type !== 'record' || typeof observation.delivery === 'string') continue;
    const { delivery } = observation;
    const top = held.at(-1)?.text;
    if ('rollback' in delivery) {
      while ((held.at(-1)?.height ?? -1) >= delivery.from) held.pop();
    } else if (delivery.reverted) {
      if (held.pop()?.text === delivery.text) continue;
      return { breach: `had ${delivery.text} reverted while its newest was ${top ?? 'none'}` };
    } else if (!truth.parents?.has(delivery.text)) {
      return { breach: `got ${delivery.text}, which was never mined` };
    } else if ((top || truth.isFromStart) && truth.parents.get(delivery.text) !== top) {
      return { breach: `got ${delivery.text}, which does not follow ${top ?? 'the start'}` };
    } else held.push(delivery);
  }
  const top = held.at(-1)?.text;
  if (!top) return NOTHING_YET;
  return {
    isAnchored: true,
    ...(top !== truth.sent().at(-1) && { lacking: `is still at ${top}` }),
  };
}

function judgeUnordered(
  truth: ServerAccount,
  observations: readonly Observation[],
  joinedAt: number,
): Verdict {
  const sent = truth.sent();
  const seen = new Set<string>();
  let first: number | undefined;
  let reportedUpTo = 0;
  for (const observation of observations) {
    if (observation.type !== 'record') {
      if (isReport(observation)) reportedUpTo = observation.sent;
      continue;
    }
    const text = observation.delivery as string;
    const place = sent.indexOf(text);
    if (place < 0) return { breach: `got ${text}, which the server never sent` };
    if (seen.has(text)) return { breach: `got ${text} again` };
    seen.add(text);
    if (place >= joinedAt) first ??= place;
  }
  if (first === undefined) return NOTHING_YET;
  const owed = sent.slice(Math.min(Math.max(first, reportedUpTo), sent.length - 1));
  const missing = owed.find((text) => !seen.has(text));
  return missing ? { lacking: `has had neither ${missing} nor a gap` } : {};
}

/** Holds what one subscriber saw, since `joinedAt` records had been sent, against the truth. */
export function judge(
  truth: ServerAccount,
  observations: readonly Observation[],
  joinedAt = 0,
): Verdict {
  if (truth.guarantee === 'chain') return judgeChain(truth, observations);
  if (truth.guarantee === 'unordered') return judgeUnordered(truth, observations, joinedAt);
  return judgeSequence(truth, observations);
}
