import type { ProgressNotice } from '@millrace/core';
import { map, type OperatorFunction, scan, timestamp, type Timestamp } from 'rxjs';

/** How a catch-up is going. */
export interface Progress extends ProgressNotice {
  /** From 0 to 1. */
  readonly share: number;
  /** Unknown until some blocks have come. */
  readonly blocksPerSecond: number | undefined;
}

/** Blocks differ much in what they hold, so the rate is that of the recent past. */
const RATE_WINDOW_MS = 10_000;
const WIDEST_BAR = 30;
const NARROWEST_BAR = 5;

type Sample = Timestamp<ProgressNotice>;

/** Keeps one sample from before the window, so that there is a rate however slow the stream is. */
function keepRecent(samples: Sample[], sample: Sample): Sample[] {
  const sameRun = samples.filter(({ value }) => value.from === sample.value.from);
  const windowStart = sample.timestamp - RATE_WINDOW_MS;
  const start = sameRun.findLastIndex((old) => old.timestamp <= windowStart);
  return [...sameRun.slice(Math.max(0, start)), sample];
}

function toProgress(samples: Sample[]): Progress {
  const first = samples[0] as Sample;
  const last = samples.at(-1) as Sample;
  const { from, current, to } = last.value;
  const blocks = current - first.value.current;
  const seconds = (last.timestamp - first.timestamp) / 1000;
  return {
    ...last.value,
    share: current >= to ? 1 : Math.max(0, current - from + 1) / (to - from + 1),
    blocksPerSecond: blocks > 0 && seconds > 0 ? blocks / seconds : undefined,
  };
}

export function measureProgress(): OperatorFunction<ProgressNotice, Progress> {
  return (notices$) => notices$.pipe(timestamp(), scan(keepRecent, []), map(toProgress));
}

function spellDuration(seconds: number): string {
  const whole = Math.ceil(seconds);
  const minutes = Math.floor(whole / 60);
  if (minutes < 1) return `${whole}s`;
  if (minutes < 60) return `${minutes}m ${whole % 60}s`;
  return `${Math.floor(minutes / 60)}h ${minutes % 60}m`;
}

export const spellNumber = (value: number): string => value.toLocaleString('en-US');

const percentOf = ({ share }: Progress): string => `${Math.floor(100 * share)}%`;

/** The rate and the time left, once they are known. */
function paceOf({ current, to, blocksPerSecond }: Progress): string[] {
  if (!blocksPerSecond) return [];
  const rate = spellNumber(Number(blocksPerSecond.toPrecision(3)));
  const timeLeft = spellDuration((to - current) / blocksPerSecond);
  return [`${rate} blocks/s`, `${timeLeft} left`];
}

/** Describes the progress for a log file. */
export function progressLine(progress: Progress): string {
  const { stream, current, to } = progress;
  return `catching up: ${stream}: ${current} of ${to} (${percentOf(progress)})`;
}

/** Draws the progress for a terminal. On a narrow one the heights give way first, and then the bar. */
export function progressBar(progress: Progress, width: number): string {
  const { current, to, share } = progress;
  const pace = paceOf(progress);
  const heights = `${spellNumber(current)}/${spellNumber(to)}`;
  const percent = percentOf(progress).padStart(4);
  const long = [percent, heights, ...pace].join('  ');
  const short = [percent, ...pace].join('  ');
  const roomBeside = (text: string): number => Math.min(WIDEST_BAR, width - text.length - 1);
  const text = roomBeside(long) >= NARROWEST_BAR ? long : short;
  const cells = roomBeside(text);
  if (cells < NARROWEST_BAR) return text;
  const filled = '█'.repeat(Math.floor(share * cells));
  return `${filled.padEnd(cells, '░')} ${text}`;
}
