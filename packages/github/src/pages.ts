import { type AnyCodec, MillraceError } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import type { HttpResponse } from '@millrace/http';

export const MAX_PAGE_SIZE = 100;
const NO_CONTENT = 204;

/** One page of a list. Some empty lists, such as a new repository's contributors, have no body. */
export type Page<T> = HttpResponse<T[] | undefined>;

export function pageCodec<T>(item: AnyCodec<T>): AnyCodec<T[] | undefined> {
  return c.optional(c.array(item));
}

export function itemsOf<T>({ status, body }: Page<T>): T[] {
  if (body) return body;
  if (status === NO_CONTENT) return [];
  throw new MillraceError('DECODE_FAILED', `GitHub answered HTTP ${status} without a list`, {
    status,
  });
}
