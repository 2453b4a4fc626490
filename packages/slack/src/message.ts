import { MillraceError } from '@millrace/core';
import { isObject } from '@millrace/core/codecs';
import { isMarkup, type Markup, sourceOf } from './markup.js';

/** Slack cuts longer text, and does not say so. */
export const MAX_TEXT_LENGTH = 40_000;

export interface SlackSender {
  /** The name to post under. Default: the app's. Needs the scope `chat:write.customize`. */
  readonly username?: string | undefined;
  /** Such as `:warning:`, with or without the colons. Default: the app's icon. */
  readonly iconEmoji?: string | undefined;
  /** The `ts` of the message to answer in a thread. */
  readonly threadTs?: string | undefined;
}

export interface SlackMessage extends SlackSender {
  /** A string is escaped. With `blocks`, it is what notifications show. */
  readonly text: string | Markup;
  /** Block Kit. The `text` of each `mrkdwn` object is treated like the one above. */
  readonly blocks?: readonly object[] | undefined;
  /** Whether `*`, `_`, `~` and backticks format the text. Default `true`. */
  readonly mrkdwn?: boolean | undefined;
}

/** Escapes the text of every `mrkdwn` object, however deep in the blocks it is. */
function escapeBlocks(value: unknown): unknown {
  if (isMarkup(value)) return sourceOf(value);
  if (Array.isArray(value)) return value.map(escapeBlocks);
  if (!isObject(value)) return value;
  // Without `verbatim`, Slack makes a mention of a bare "@channel".
  if (value.type === 'mrkdwn') return { verbatim: true, ...value, text: sourceOf(value.text) };
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, escapeBlocks(item)]));
}

/** Gives a message Slack's own field names, with its text escaped and link previews off. */
export function toPayload(given: SlackMessage | string | Markup): Record<string, unknown> {
  const isBareText = !isObject(given) || isMarkup(given);
  const message = (isBareText ? { text: given } : given) as SlackMessage;
  const { blocks, mrkdwn, username, iconEmoji, threadTs } = message;
  const text = sourceOf(message.text);
  if (text.length > MAX_TEXT_LENGTH) {
    const summary = `Slack would cut this text of ${text.length} characters at ${MAX_TEXT_LENGTH}`;
    throw new MillraceError('LIMIT_EXCEEDED', summary, { sent: false });
  }
  return {
    text,
    mrkdwn,
    username,
    blocks: escapeBlocks(blocks),
    icon_emoji: iconEmoji && `:${iconEmoji.trim().replace(/^:|:$/g, '')}:`,
    thread_ts: threadTs,
    parse: 'none',
    unfurl_links: false,
    unfurl_media: false,
  };
}
