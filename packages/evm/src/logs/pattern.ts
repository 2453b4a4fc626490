import type { LogFilter } from '../log-filter.js';
import type { LogContents } from '../verifier.js';

/** A filter as its five positions: the address, then each topic. `undefined` allows anything. */
export type Pattern = readonly (ReadonlySet<string> | undefined)[];

const POSITIONS = [0, 1, 2, 3, 4];

/** Takes a filter that `normalizeFilter` has given its one spelling. */
export function toPattern({ address, topics = [] }: LogFilter): Pattern {
  const choices = [address, ...topics];
  return POSITIONS.map((position) => {
    const choice = choices[position];
    return choice ? new Set([choice].flat()) : undefined;
  });
}

/** A pattern as `eth_getLogs` and `eth_subscribe` take it. */
export function toFilter(pattern: Pattern): LogFilter {
  const [address, ...topics] = pattern.map((values) => {
    const list = [...(values ?? [])];
    return list.length > 1 ? list : (list[0] ?? null);
  });
  while (topics.at(-1) === null) topics.pop();
  return { address: address ?? undefined, topics: topics.length ? topics : undefined };
}

/** The same text for patterns that name the same positions. */
export const shapeOf = (pattern: Pattern): string =>
  pattern.map((values) => (values ? '1' : '0')).join('');

/** What a log has at a pattern's position, in lower case. It is empty for a topic that it lacks. */
export function valueAt({ address, topics }: LogContents, position: number): string {
  const value = position === 0 ? address : topics[position - 1];
  return value?.toLowerCase() ?? '';
}

export function matches(pattern: Pattern, log: LogContents): boolean {
  return pattern.every((values, position) => !values || values.has(valueAt(log, position)));
}

/**
 * The same text for patterns that mean the same, in whatever order their values were given.
 * Checkpoints depend on it, so it must stay as it is.
 */
export function identityOf(patterns: readonly Pattern[]): string {
  const spell = (pattern: Pattern): string =>
    pattern.map((values) => [...(values ?? [])].sort()).join(';');
  return patterns.map(spell).sort().join('|');
}
