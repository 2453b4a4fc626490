import { isObservable } from 'rxjs';
import { MillraceError } from './errors.js';

/** Returns a key, URL or name without the white space that files and shells add around it. */
export function requireText(name: string, value: unknown): string {
  const text = typeof value === 'string' || value instanceof URL ? String(value).trim() : '';
  if (text && text !== 'undefined') return text;
  throw new MillraceError('INVALID_ARGUMENT', `${name} is missing, empty or not a string`, {
    hint: 'If it comes from an environment variable, check that the variable is set.',
  });
}

/** Refuses a missing options object, or a URL or key in its place. `example` is its first option. */
export function requireOptions(options: unknown, example: string): void {
  if (
    typeof options === 'object' &&
    options &&
    !Array.isArray(options) &&
    !(options instanceof URL)
  )
    return;
  throw new MillraceError('INVALID_ARGUMENT', `The options must be an object, like { ${example} }`);
}

/** Checks numeric options by name. `undefined` passes, since it selects the default. */
export function requireAtLeast(minimum: number, options: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && !(typeof value === 'number' && value >= minimum)) {
      throw new MillraceError('INVALID_ARGUMENT', `${name} must be a number, ${minimum} or more`);
    }
  }
}

/** Checks a user's `paused$` option. `undefined` passes. */
export function requirePaused(paused$: unknown): void {
  if (paused$ === undefined || isObservable(paused$)) return;
  throw new MillraceError('INVALID_ARGUMENT', 'paused$ must be an Observable of booleans');
}

/** Checks a user's `codec` option. Leaving it out is allowed. */
export function requireCodec(codec: { readonly decode?: unknown } | undefined): void {
  if (!codec || typeof codec.decode === 'function') return;
  throw new MillraceError('INVALID_ARGUMENT', 'codec must be an io-ts codec');
}
