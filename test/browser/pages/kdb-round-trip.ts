import { deserialize, serialize, toPlain } from '@millrace/kdb';

/** Reports travel as JSON, which has no maps. */
function withoutMaps(value: unknown): unknown {
  if (value instanceof Map) return { entries: withoutMaps([...value]) };
  if (Array.isArray(value)) return value.map(withoutMaps);
  if (!value || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutMaps(item)]));
}

export function roundTrip(message: Uint8Array): { bytes: Uint8Array; plain: unknown } {
  const value = deserialize(message);
  const plain = value.kind === 'error' ? value.message : withoutMaps(toPlain(value));
  return { bytes: serialize(value), plain };
}
