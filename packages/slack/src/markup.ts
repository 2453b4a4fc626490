// Escapes text for Slack, so that data can neither mention anyone nor disguise a link.
import { invalidArgument } from '@millrace/core/internal';

/** The key is a symbol, so that no parsed data can pass for markup. */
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

/** Marks text that has already been escaped. */
export const trusted = (source: string): Markup => ({ [SOURCE]: source });

/** The text to send to Slack: markup as it is, and anything else escaped. */
export function sourceOf(text: unknown): string {
  if (isMarkup(text)) return text[SOURCE];
  if (typeof text === 'string') return escapeText(text);
  if (typeof text === 'number' || typeof text === 'bigint') return String(text);
  throw invalidArgument(`Slack text must be a string, not ${typeof text}`);
}

function percentEncode(sign: string): string {
  return `%${sign.charCodeAt(0).toString(16).toUpperCase()}`;
}

/** A value that lands in the address of `<address|label>` needs more than `escapeText`. */
function escapeInAddress(text: string, before: string): string {
  const addressSoFar = /<([^<>|]*)$/.exec(before)?.[1];
  if (addressSoFar === undefined) return text;
  // A bar would let the value write the label.
  const withoutBars = text.replaceAll('|', percentEncode);
  if (addressSoFar.trim()) return withoutBars;
  // At the start of the address, one of these signs would turn the link into a mention.
  return withoutBars.replace(/(?<=^\s*)[!@#]/, percentEncode);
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
    const text = isMarkup(value) ? sourceOf(value) : escapeInAddress(sourceOf(value), before);
    return before + text + part;
  });
  return trusted(source);
}
