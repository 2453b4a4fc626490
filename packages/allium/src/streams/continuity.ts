import type { GapNotice } from '@millrace/core';
import { isObject } from '@millrace/core/codecs';

type Gap = Omit<GapNotice, 'type' | 'stream'>;

export interface Continuity {
  /** Takes the next block as it came, and says what is wrong between it and the earlier ones. */
  readonly follow: (block: unknown) => Gap | undefined;
  /** Whether a block has been seen, so that the next one will show what was missed. */
  readonly isAnchored: () => boolean;
}

const REMEMBERED_BLOCKS = 256;

const hashOf = (value: unknown): string | undefined =>
  typeof value === 'string' && value ? value.toLowerCase() : undefined;

function heightOf(value: unknown): number {
  return typeof value === 'number' || (typeof value === 'string' && value) ? Number(value) : NaN;
}

/** Checks heights and parent links. A filter skips heights on purpose, so only links count then. */
export function createContinuity(filtered: boolean): Continuity {
  const hashes = new Map<number, string | undefined>();
  let highest: number | undefined;

  return {
    isAnchored: () => !filtered && highest !== undefined,
    follow(block) {
      if (!isObject(block)) return undefined;
      const height = heightOf(block.number);
      if (!Number.isSafeInteger(height)) return undefined;
      const hash = hashOf(block.hash);
      const parent = hashOf(block.parent_hash ?? block.previous_blockhash);
      const [below, same, next] = [
        hashes.get(height - 1),
        hashes.get(height),
        (highest ?? NaN) + 1,
      ];

      const replaces = !!hash && !!same && hash !== same;
      if (replaces) for (const known of hashes.keys()) if (known > height) hashes.delete(known);
      highest = replaces ? height : Math.max(height, highest ?? height);
      hashes.set(height, hash);
      for (const oldest of hashes.keys()) {
        if (hashes.size <= REMEMBERED_BLOCKS) break;
        hashes.delete(oldest);
      }

      if (height > next && !filtered) {
        const to = height - 1;
        const what = to === next ? `block ${to} was` : `blocks ${next} to ${to} were`;
        return { from: next, to, message: `${what} missed` };
      }
      if (parent && below && parent !== below) {
        const message = `block ${height} has another parent than the block ${height - 1} delivered, which was orphaned`;
        return { from: height - 1, to: height - 1, message };
      }
      if (!replaces) return undefined;
      return { message: `block ${height} replaces the blocks delivered from that height on` };
    },
  };
}
