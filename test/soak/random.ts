import { createHash } from 'node:crypto';

export interface Random {
  /** A whole number from 0 up to, but not including, `limit`. */
  readonly below: (limit: number) => number;
  readonly pick: <T>(items: readonly T[]) => T;
}

export function seedOf(...parts: readonly (string | number)[]): number {
  return createHash('sha256').update(parts.join()).digest().readUInt32BE();
}

export function createRandom(...parts: readonly (string | number)[]): Random {
  const seed = seedOf(...parts);
  let draws = 0;
  function below(limit: number): number {
    const drawn = seedOf(seed, draws) % limit;
    draws++;
    return drawn;
  }
  return { below, pick: <T>(items: readonly T[]) => items[below(items.length)] as T };
}
