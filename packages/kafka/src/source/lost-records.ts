/*
 * Records are lost to a reader in two ways. Retention may delete them before they are read. Or their
 * partition may go back, because its topic was deleted and made anew, or its log was cut short. Both
 * client libraries then go on without a word, so this file has the checks by which a member notices.
 */
import type { Admin, Partition } from '../clients/driver.js';
import type { Gap } from './shared-topic.js';

export const NO_OFFSET = -1;

/** What kafkajs commits when it finds that the group's offset is outside the partition. */
export const RESET = -2;

export const hasOffset = (committed: number): boolean => committed >= 0 || committed === RESET;

/** Where a member stood in a partition when it gave the partition up. */
export interface LastPosition {
  /** The last offset that the broker is known to have stored for the group, or `NO_OFFSET`. */
  readonly stored: number;
  /** The offset after the records that were delivered. */
  readonly next: number;
}

/** The gap to report. `evidence` goes on from "partition 0", as in "went back to offset 5". */
export function truncationGap(partition: number, evidence: string): Gap {
  const consequence = 'it was made anew or cut short, so records may be lost';
  return { message: `partition ${partition} ${evidence}: ${consequence}` };
}

/** Whether the partition now ends before `offset`. */
async function endsBefore(admin: Admin, place: Partition, offset: number): Promise<boolean> {
  const watermarks = await admin.fetchTopicOffsets(place.topic);
  const found = watermarks.find(({ partition }) => partition === place.partition);
  return !found || Number(found.high) < offset;
}

/**
 * Checks a jump forward, from the offset `from` to `end`. Compaction and transaction markers leave
 * holes that lose nothing, so only the offsets below the partition's first are a gap.
 */
export async function findSkippedRecords(
  admin: Admin,
  { topic, partition }: Partition,
  from: number,
  end: number,
): Promise<Gap | undefined> {
  if (from === NO_OFFSET) return undefined;
  const watermarks = await admin.fetchTopicOffsets(topic);
  const low = Number(watermarks.find((found) => found.partition === partition)?.low);
  const to = Math.min(end, low) - 1;
  const wereDeleted = `of partition ${partition} were deleted before they were read`;
  if (from !== RESET) {
    return to >= from
      ? { from, to, message: `offsets ${from} to ${to} ${wereDeleted}` }
      : undefined;
  }
  if (to >= 0) return { to, message: `some offsets up to ${to} ${wereDeleted}` };
  // Retention has deleted nothing, so the offset that kafkajs reset was beyond the end.
  return truncationGap(partition, 'went back to its start');
}

/** Checks a batch that begins at `first`, when the offset `next` was due. */
export async function findTruncation(
  admin: Admin,
  place: Partition,
  { first, committed, next }: { first: number; committed: number; next: number },
): Promise<Gap | undefined> {
  if (first >= next) return undefined;
  // Records that are not committed may simply have been fetched again.
  const hasGoneBack = first < committed || (await endsBefore(admin, place, next));
  if (!hasGoneBack) return undefined;
  return truncationGap(place.partition, `went back from offset ${next} to ${first}`);
}

/**
 * Whether a partition went back since this member gave it up. Kafka deletes a group's offsets with
 * their topic, so after a rebalance only the last owner can tell.
 */
export async function wentBackSince(
  last: LastPosition,
  groupOffset: number,
  admin: Admin,
  place: Partition,
): Promise<boolean> {
  // The partition's next owner sees a reset too, and reports it.
  if (groupOffset === RESET) return false;
  // A group's offset only rises, unless it was deleted, and `NO_OFFSET` is below any real one.
  if (groupOffset < last.stored) return true;
  // With nothing committed, only the partition's length shows that delivered records are gone.
  return groupOffset === NO_OFFSET && last.next > 0 && endsBefore(admin, place, last.next);
}
