import { invalidArgument } from '@millrace/core/internal';
import { requireText } from '@millrace/core/provider';
import { isYes } from './hook-answers.js';
import type { RelayOptions } from './options.js';

const LOOPBACK = /^https?:\/\/(localhost|127(\.\d{1,3}){3}|\[::1\])(:\d+)?$/;
const URL_WITHOUT_WILDCARD = /^[a-z][\w+.-]*:\/\/[^*]+$/i;

function normaliseOrigin(given: string): string {
  const text = requireText('An entry of origins', given);
  // Pages opened from a file send this origin, and so do sandboxed frames of any site.
  if (text === 'null') return text;
  if (!URL_WITHOUT_WILDCARD.test(text) || !URL.canParse(text)) {
    throw invalidArgument(
      `${text} is not like https://app.example.com`,
      'To match origins by a rule, make `origins` a function.',
    );
  }
  const { protocol, host } = new URL(text);
  return `${protocol}//${host}`;
}

/**
 * Returns the test of which pages may connect. An origin is never trusted for matching the
 * `Host` header, since a site that points its own name at the relay (DNS rebinding) makes them agree.
 */
export function originCheck(origins: RelayOptions['origins']): (origin: string) => boolean {
  if (origins === undefined) return (origin) => LOOPBACK.test(origin);
  if (typeof origins === 'function') return (origin) => isYes('origins', origins(origin));
  const allowed = new Set([origins].flat().map(normaliseOrigin));
  return (origin) => allowed.has(origin);
}
