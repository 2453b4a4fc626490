// Coinbase's `error` frames carry no request id, so they are matched to requests by their text.
import { MillraceError } from '@millrace/core';
import type { ProductRequest } from './subscribe-queue.js';

/** Errors that announce a forced close, or that are about leaving, answer no subscribe request. */
const ABOUT_THE_CONNECTION = /slow|too (big|large)|oversize|unsubscribe/i;
const ABOUT_CREDENTIALS = /auth|signature|passphrase|api key/i;
const PRODUCT_ID = /^[A-Z\d]+-[A-Z\d-]+$/;

/** What an error refuses: one product, its whole batch, or some unknown part of the batch. */
export type RefusalScope = 'product' | 'batch' | 'unknown';

export interface Attribution<R> {
  /** The oldest unanswered request that the error can be about. */
  readonly suspect: R;
  readonly scope: RefusalScope;
}

/** Finds the request that an error answers, if any. `unanswered` is oldest first. */
export function attributeRefusal<R extends ProductRequest>(
  serverMessage: string,
  unanswered: R[],
): Attribution<R> | undefined {
  const words = serverMessage.split(/[^\w-]+/);
  const byProduct = unanswered.find(({ product }) => words.includes(product));
  // The product's name is left out, or one such as SLOW-USD would look like a forced close.
  const withoutProduct = serverMessage.replace(byProduct?.product ?? '', '');
  if (ABOUT_THE_CONNECTION.test(withoutProduct)) return undefined;
  if (byProduct) return { suspect: byProduct, scope: 'product' };

  const namesOtherProduct = words.some((word) => PRODUCT_ID.test(word));
  if (namesOtherProduct) return undefined;

  const byChannel = unanswered.find(({ channel }) => words.includes(channel));
  if (byChannel) return { suspect: byChannel, scope: 'batch' };

  const [oldest] = unanswered;
  if (!oldest) return undefined;
  return { suspect: oldest, scope: ABOUT_CREDENTIALS.test(serverMessage) ? 'batch' : 'unknown' };
}

/** The error that ends a refused stream. */
export function refusal(
  { channel, product }: ProductRequest,
  serverMessage: string,
): MillraceError {
  const isDenied = ABOUT_CREDENTIALS.test(serverMessage.replace(product, ''));
  return new MillraceError(
    isDenied ? 'UNAUTHORIZED' : 'SERVER_ERROR',
    `Coinbase refused ${channel} ${product}`,
    { serverMessage, hint: isDenied ? 'Check `credentials`.' : undefined },
  );
}
