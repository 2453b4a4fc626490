import { composite, type DirectCodec } from './codec.js';

/**
 * Tries `shortcut` first, and `general` if that throws or gives `undefined`. Code that names each
 * field runs several times as fast as `object`'s loop, so a busy record's usual form may be worth
 * one. Where it gives a value, that must be what `general` would give.
 */
export function withShortcut<T>(
  general: DirectCodec<T>,
  shortcut: (input: Readonly<Record<string, unknown>>) => object | undefined,
): DirectCodec<T> {
  return composite(general.name, { inner: general }, (input) => {
    let value: object | undefined;
    try {
      value = shortcut(input as Record<string, unknown>);
    } catch {
      // The general codec names the field.
    }
    return (value as T | undefined) ?? general.read(input);
  });
}
