/** Its value is `tagged` where a record is in tagged JSON. */
export const FORMAT_HEADER = 'millrace-format';

/** Gaps that the publisher's source reported before this record, as a JSON array. */
export const GAP_HEADER = 'millrace-gaps';
