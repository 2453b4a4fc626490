/*
 * A partition goes back when its topic is deleted and made anew, or when its log is cut short.
 * Whatever it held last can then no longer be read. Both client libraries start again without a
 * word, so this file has the evidence by which a member notices.
 */
import type { Admin, Partition } from '../clients/driver.js';

export const NO_OFFSET = -1;

/** What kafkajs commits when it finds that the group's offset is outside the partition. */
export const RESET = -2;

/** Where a member stood in a partition when it gave the partition up. */
export interface LastPosition {
  /** The last offset that the broker is known to have stored for the group, or `NO_OFFSET`. */
  readonly stored: number;
  /** The offset after the records that were delivered. */
  readonly next: number;
}

/** The gap to report. `evidence` goes on from "partition 0", as in "went back to offset 5". */
export function truncationGap(partition: number, evidence: string): { message: string } {
  const consequence = 'it was made anew or cut short, so records may be lost';
  return { message: `partition ${partition} ${evidence}: ${consequence}` };
}

/** Whether the partition now ends before `offset`. */
export async function endsBefore(admin: Admin, place: Partition, offset: number): Promise<boolean> {
  const watermarks = await admin.fetchTopicOffsets(place.topic);
  const found = watermarks.find(({ partition }) => partition === place.partition);
  return !found || Number(found.high) < offset;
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
  if (groupOffset < last.stored) return true;
  // With nothing committed, only the partition's length shows that delivered records are gone.
  return groupOffset === NO_OFFSET && last.next > 0 && endsBefore(admin, place, last.next);
}
