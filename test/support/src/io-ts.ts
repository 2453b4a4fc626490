import assert from 'node:assert/strict';

interface IoTsType<T> {
  readonly is: (value: unknown) => boolean;
  readonly encode: (value: T) => unknown;
  readonly decode: (input: unknown) => { _tag: 'Left' } | { _tag: 'Right'; right: T };
}

/** Decodes `input`, checks that the type knows the value and reads it back from JSON, and gives it. */
export function roundTrip<T>(type: IoTsType<T>, input: unknown): T {
  const decoded = type.decode(input);
  assert.ok(decoded._tag === 'Right', 'The input does not decode');
  assert.ok(type.is(decoded.right), 'The type does not know its own value');
  assert.deepEqual(type.decode(JSON.parse(JSON.stringify(type.encode(decoded.right)))), decoded);
  return decoded.right;
}
