/**
 * A speed trick. Without it, the client's CPU time rises by 5% in `pnpm bench logs`, and by 12% in
 * `pnpm bench allium`.
 */
import { composite, type DirectCodec } from './codec.js';

/**
 * Tries `shortcut` first, and `general` if that throws or gives `undefined`. Code that names each
 * field is faster than the loop in `object`, so the usual form of a busy record may deserve a
 * shortcut. Where it gives a value, that must be what `general` would give.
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
      // The general codec reads the input next, and its error names the field.
    }
    return (value as T | undefined) ?? general.read(input);
  });
}
