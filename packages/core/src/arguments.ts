// Checks of what users pass in. Each throws an `INVALID_ARGUMENT` that names the option.
import { isObservable } from 'rxjs';
import { invalidArgument } from './errors.js';

/** Returns a key, URL or name without the white space that files and shells add around it. */
export function requireText(name: string, value: unknown): string {
  const text = typeof value === 'string' || value instanceof URL ? String(value).trim() : '';
  // A template string turns an unset environment variable into the text "undefined".
  if (text && text !== 'undefined') return text;
  const hint = 'If it comes from an environment variable, check that the variable is set.';
  throw invalidArgument(`${name} is missing, empty or not a string`, hint);
}

/** Refuses a missing options object, or a URL or key in its place. `example` is its first option. */
export function requireOptions(options: unknown, example: string): void {
  const isObject = typeof options === 'object' && options !== null;
  if (isObject && !Array.isArray(options) && !(options instanceof URL)) return;
  throw invalidArgument(`The options must be an object, like { ${example} }`);
}

/** Checks numeric options by name. `undefined` passes, since it selects the default. */
export function requireAtLeast(minimum: number, options: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && !(typeof value === 'number' && value >= minimum)) {
      throw invalidArgument(`${name} must be a number, ${minimum} or more`);
    }
  }
}

/** Checks a user's `paused$` option. `undefined` passes. */
export function requirePaused(paused$: unknown): void {
  if (paused$ === undefined || isObservable(paused$)) return;
  throw invalidArgument('paused$ must be an Observable of booleans');
}

/** Checks a user's `codec` option. Leaving it out is allowed. */
export function requireCodec(codec: { readonly decode?: unknown } | undefined): void {
  if (!codec || typeof codec.decode === 'function') return;
  throw invalidArgument('codec must be an io-ts codec');
}
