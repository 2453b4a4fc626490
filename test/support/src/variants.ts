const ODD_VALUES = [
  undefined,
  null,
  true,
  7,
  1.5,
  2n ** 64n,
  '',
  '12',
  'x',
  '0x',
  '0x1f',
  [],
  ['x'],
  [1],
  {},
];

/** The record, then each way of giving one of its fields, or the whole, another value. */
export function oddVariants(record: object): unknown[] {
  const changed = Object.keys(record).flatMap((field) =>
    ODD_VALUES.map((value) => ({ ...record, [field]: value })),
  );
  return [record, ...changed, ...ODD_VALUES];
}
