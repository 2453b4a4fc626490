import { invalidArgument } from '@millrace/core/internal';

/** PostgreSQL cuts a longer name short, and two names could then become one. */
export const MAX_NAME_BYTES = 63;

export const byteLength = (text: string): number => new TextEncoder().encode(text).length;

/** Makes any text a name in SQL, be it a keyword or full of punctuation. */
export const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export const fullName = (schema: string, table: string): string =>
  `${quote(schema)}.${quote(table)}`;

export function requireName(kind: string, name: unknown): void {
  const isText = typeof name === 'string' && name !== '' && !name.includes('\0');
  if (isText && byteLength(name) <= MAX_NAME_BYTES) return;
  throw invalidArgument(
    `The name of a ${kind} must be 1 to ${MAX_NAME_BYTES} bytes of text, not ${JSON.stringify(name)}`,
  );
}
