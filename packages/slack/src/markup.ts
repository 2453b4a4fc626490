import { MillraceError } from '@millrace/core';

/** A symbol, so that no parsed data can pass for markup. */
const SOURCE: unique symbol = Symbol.for('millrace.slack.markup');

/** Text that goes to Slack unescaped. Made by `mrkdwn`. */
export interface Markup {
  readonly [SOURCE]: string;
}

/** Keeps text from mentioning anyone or making a link. Only `request()` needs it done by hand. */
export function escapeText(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

export function isMarkup(value: unknown): value is Markup {
  return typeof value === 'object' && value !== null && SOURCE in value;
}

export const trusted = (source: string): Markup => ({ [SOURCE]: source });

/** What Slack is sent for a text. */
export function sourceOf(text: unknown): string {
  if (isMarkup(text)) return text[SOURCE];
  if (typeof text === 'string') return escapeText(text);
  if (typeof text === 'number' || typeof text === 'bigint') return String(text);
  throw new MillraceError('INVALID_ARGUMENT', `Slack text must be a string, not ${typeof text}`);
}

/** Within angle brackets, escaping is not enough to keep a value in its place. */
function placed(text: string, before: string): string {
  const address = /<([^<>|]*)$/.exec(before)?.[1];
  if (address === undefined) return text;
  // A bar would let it write the label, and a leading sign would make a mention of a link.
  return text.replace(
    address.trim() ? /\|/g : /\||(?<=^\s*)[!@#]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

/**
 * A template tag for mentions and links. Its literal parts are trusted and its values escaped:
 * mrkdwn`<!here> ${name} is down`.
 */
export function mrkdwn(
  parts: TemplateStringsArray,
  ...values: readonly (string | number | bigint | Markup)[]
): Markup {
  const source = parts.reduce((before, part, index) => {
    const value = values[index - 1];
    return before + (isMarkup(value) ? sourceOf(value) : placed(sourceOf(value), before)) + part;
  });
  return trusted(source);
}
