import { invalidArgument } from '@millrace/core/internal';

/** Reads keys from the environment, where other users of the machine cannot see them. */
export interface Environment {
  /** A variable that must be set. Its value is masked from then on. */
  readonly secret: (name: string) => string;
  /** Replaces each `{env:NAME}` in a string, or in the strings within, with that secret. */
  readonly expand: <T>(value: T) => T;
  /** The values handed out so far. */
  readonly secrets: readonly string[];
}

export function createEnvironment(): Environment {
  const secrets: string[] = [];
  function secret(name: string): string {
    const value = process.env[name]?.trim();
    if (!value) throw invalidArgument(`Set the environment variable ${name}`);
    secrets.push(value);
    return value;
  }
  function expand(value: unknown): unknown {
    if (typeof value === 'string') {
      return value.replace(/\{env:(\w+)\}/g, (_, name: string) => secret(name));
    }
    if (typeof value !== 'object' || !value) return value;
    if (Array.isArray(value)) return value.map(expand);
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, expand(item)]));
  }
  return { secret, expand: <T>(value: T) => expand(value) as T, secrets };
}
