import type { GapNotice } from '@millrace/core';
import { isObject } from '@millrace/core/codecs';
import { dropOldest } from '@millrace/core/internal';

type Gap = Omit<GapNotice, 'type' | 'stream'>;

/** Finds missed and orphaned blocks in a block stream, by their heights and parent links. */
export interface BlockContinuity {
  /** Takes the next block as it came, and says what is wrong between it and the earlier ones. */
  readonly check: (block: unknown) => Gap | undefined;
  /** Whether the next block's height will show exactly what an interruption has cost. */
  readonly canMeasureLoss: () => boolean;
}

interface Header {
  readonly height: number;
  readonly hash: string | undefined;
  readonly parentHash: string | undefined;
}

const REMEMBERED_BLOCKS = 256;

const toHash = (value: unknown): string | undefined =>
  typeof value === 'string' && value !== '' ? value.toLowerCase() : undefined;

function toHeight(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && value !== '' ? Number(value) : NaN;
}

/** Reads an EVM or Bitcoin block. Gives `undefined` for a record that has no height. */
function toHeader(block: unknown): Header | undefined {
  if (!isObject(block)) return undefined;
  const height = toHeight(block.number);
  if (!Number.isSafeInteger(height)) return undefined;
  const parentHash = toHash(block.parent_hash ?? block.previous_blockhash);
  return { height, hash: toHash(block.hash), parentHash };
}

/** A hash that is missing on either side proves nothing. */
const areKnownToDiffer = (a: string | undefined, b: string | undefined): boolean =>
  a !== undefined && b !== undefined && a !== b;

/** A filter skips heights on purpose, so only hashes count when the stream has one. */
export function createBlockContinuity(isFiltered: boolean): BlockContinuity {
  const hashes = new Map<number, string | undefined>();
  let tipHeight: number | undefined;

  const replacesKnownBlock = ({ height, hash }: Header): boolean =>
    areKnownToDiffer(hash, hashes.get(height));

  function gapBefore(header: Header): Gap | undefined {
    const { height, parentHash } = header;
    const below = height - 1;
    if (!isFiltered && tipHeight !== undefined && below > tipHeight) {
      const from = tipHeight + 1;
      const subject = from === below ? `block ${from} was` : `blocks ${from} to ${below} were`;
      return { from, to: below, message: `${subject} missed` };
    }
    if (areKnownToDiffer(parentHash, hashes.get(below))) {
      const message = `block ${height} has another parent than the block ${below} delivered, which was orphaned`;
      return { from: below, to: below, message };
    }
    if (replacesKnownBlock(header)) {
      return { message: `block ${height} replaces the blocks delivered from that height on` };
    }
    return undefined;
  }

  function remember(header: Header): void {
    const { height, hash } = header;
    if (replacesKnownBlock(header)) {
      for (const known of hashes.keys()) {
        if (known > height) hashes.delete(known);
      }
      tipHeight = height;
    } else {
      tipHeight = Math.max(height, tipHeight ?? height);
    }
    hashes.set(height, hash);
    dropOldest(hashes, REMEMBERED_BLOCKS);
  }

  return {
    canMeasureLoss: () => !isFiltered && tipHeight !== undefined,
    check(block) {
      const header = toHeader(block);
      if (!header) return undefined;
      const gap = gapBefore(header);
      remember(header);
      return gap;
    },
  };
}
