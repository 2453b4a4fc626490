import { roundDown } from '../endpoints/adaptive-limit.js';
import type { Traits } from '../endpoints/traits.js';
import { wouldEqualLargestReply } from '../quirks/reply-caps.js';

const FIRST_SPAN = 20;
/** A smaller span would lose too much of its size by giving up a block. */
const SMALLEST_SPAN_TO_SHORTEN = 5;
/** A span is at most this many times as wide as the widest that has been answered. */
const MAX_GROWTH = 50;
/** Spans aim at about this many logs, which bounds the frame and the memory. */
const LOGS_PER_SPAN = 1500;
/** This is generous, since a reply that overruns `maxFrameBytes` costs the connection. */
const BYTES_PER_LOG = 2000;
/** Spans aim at these parts of a node's limits, because blocks differ in their number of logs. */
const SHARE_OF_MAX_LOGS = 0.5;
const SHARE_OF_REPLY_CAP = 0.7;

/** Chooses how many blocks one stream asks for at a time, from the replies that it has had. */
export interface SpanSizer {
  readonly sizeFor: (traits: Traits) => number;
  /** Takes the average number of logs in a block, in the last reply. */
  readonly noteDensity: (logsPerBlock: number) => void;
  readonly noteAnswered: (blocks: number) => void;
}

export function createSpanSizer(maxFrameBytes = Infinity): SpanSizer {
  const mostLogs = Math.min(LOGS_PER_SPAN, maxFrameBytes / BYTES_PER_LOG);
  let density = 0;
  let maxSize = FIRST_SPAN;

  return {
    sizeFor(traits) {
      const aim = Math.min(
        mostLogs,
        traits.maxLogs * SHARE_OF_MAX_LOGS,
        traits.replyCap * SHARE_OF_REPLY_CAP,
      );
      const wanted = roundDown(Math.min(aim / density, maxSize));
      const size = Math.min(wanted, traits.span.get());
      // A reply as large as the largest so far must be checked for a cap. One block less avoids that.
      const needsCheck = wouldEqualLargestReply(traits, Math.round(size * density));
      return needsCheck && size >= SMALLEST_SPAN_TO_SHORTEN ? size - 1 : size;
    },
    noteDensity(logsPerBlock) {
      density = logsPerBlock;
    },
    noteAnswered(blocks) {
      maxSize = Math.max(maxSize, blocks * MAX_GROWTH);
    },
  };
}
