import { MillraceError } from '@millrace/core';

export function invalid(summary: string, hint?: string, cause?: unknown): MillraceError {
  return new MillraceError('INVALID_ARGUMENT', summary, { hint, cause });
}

/** The first line of a library's error, whose others hold its version and links. */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return message.replace(/\.?\n[^]*/, '');
}

export const isObject = (value: unknown): value is Readonly<Record<string, unknown>> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
