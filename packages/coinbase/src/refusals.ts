import { MillraceError } from '@millrace/core';

/** Errors that announce a forced close answer no request. */
const ABOUT_THE_LINK = /slow|too (big|large)|oversize|unsubscribe/i;
const ABOUT_CREDENTIALS = /auth|signature|passphrase|api key/i;
const PRODUCT_ID = /^[A-Z\d]+-[A-Z\d-]+$/;

interface Asked {
  readonly channel: string;
  readonly product: string;
}

export interface Blame<T> {
  /** The oldest unanswered subscription that the error can be about. */
  readonly topic: T;
  /** Whom it refuses: that product, all that was asked with it, or some unknown part of that. */
  readonly scope: 'product' | 'frame' | 'unknown';
}

/** An `error` frame carries no request id, so its words and its place in line must do. */
export function blame<T extends Asked>(words: string, unanswered: T[]): Blame<T> | undefined {
  const tokens = words.split(/[^\w-]+/);
  const named = unanswered.find(({ product }) => tokens.includes(product));
  if (ABOUT_THE_LINK.test(words.replace(named?.product ?? '', ''))) return undefined;
  if (named) return { topic: named, scope: 'product' };
  if (tokens.some((token) => PRODUCT_ID.test(token))) return undefined;
  const byChannel = unanswered.find(({ channel }) => tokens.includes(channel));
  const topic = byChannel ?? unanswered[0];
  const isForAll = byChannel !== undefined || ABOUT_CREDENTIALS.test(words);
  return topic && { topic, scope: isForAll ? 'frame' : 'unknown' };
}

export function refusal({ channel, product }: Asked, words: string): MillraceError {
  const denied = ABOUT_CREDENTIALS.test(words.replace(product, ''));
  return new MillraceError(
    denied ? 'UNAUTHORIZED' : 'SERVER_ERROR',
    `Coinbase refused ${channel} ${product}`,
    { serverMessage: words, hint: denied ? 'Check `credentials`.' : undefined },
  );
}
