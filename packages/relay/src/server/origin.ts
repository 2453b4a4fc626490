import { MillraceError } from '@millrace/core';
import { requireText } from '@millrace/core/provider';
import type { RelayOptions } from './options.js';
import { verdictOf } from './verdict.js';

const LOOPBACK = /^https?:\/\/(localhost|127(\.\d{1,3}){3}|\[::1\])(:\d+)?$/;

function normalise(given: string): string {
  const text = requireText('An entry of origins', given);
  // What pages opened from a file, and sandboxed frames of any site, send.
  if (text === 'null') return text;
  if (!/^[a-z][\w+.-]*:\/\/[^*]+$/i.test(text) || !URL.canParse(text)) {
    throw new MillraceError('INVALID_ARGUMENT', `${text} is not like https://app.example.com`, {
      hint: 'To match origins by a rule, make `origins` a function.',
    });
  }
  const { protocol, host } = new URL(text);
  return `${protocol}//${host}`;
}

/**
 * Which pages may connect. An origin is never trusted for matching the `Host` header: a site that
 * points its own name at this machine (DNS rebinding) makes the two agree.
 */
export function originCheck(origins: RelayOptions['origins']): (origin: string) => boolean {
  if (origins === undefined) return (origin) => LOOPBACK.test(origin);
  if (typeof origins === 'function') return (origin) => verdictOf('origins', origins(origin));
  const allowed = new Set([origins].flat().map(normalise));
  return (origin) => allowed.has(origin);
}
