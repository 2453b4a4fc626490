// What the relay's own protocol and ws.q's have in common: the checks on what a client asks for.
import { type AnyCodec, decodeValue, MillraceError } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';

/** One connected client's conversation, in either protocol. */
export interface Conversation {
  /** Acts on one frame from the client. It throws if the frame cannot be understood. */
  readonly receive: (text: string) => void;
  readonly subscriptionCount: () => number;
  /** Ends the client's subscriptions and cancels its requests. */
  readonly end: () => void;
}

/** Finds a stream or a request by name, or throws an error that lists the names on offer. */
export function lookUp<T>(kind: string, offered: ReadonlyMap<string, T>, name: string): T {
  const found = offered.get(name);
  if (found) return found;
  throw new MillraceError('UNSUPPORTED', `The relay has no ${kind} named ${JSON.stringify(name)}`, {
    hint: `It offers: ${[...offered.keys()].join(', ') || 'none'}.`,
  });
}

/** Throws if a client that already has `count` of something may not have one more. */
export function requireRoom(count: number, limit: number, what: string, option: string): void {
  if (count < limit) return;
  throw new MillraceError('LIMIT_EXCEEDED', `A client may have ${limit} ${what}`, {
    hint: `Have fewer at once, or raise the relay's \`${option}\`.`,
  });
}

/** Decodes a client's `params`. Nothing unchecked reaches the callbacks of a definition. */
export function checkParams(
  name: string,
  codec: AnyCodec<unknown> | undefined,
  raw: unknown,
): unknown {
  if (!codec) {
    if (raw === undefined) return undefined;
    throw invalidArgument(`${name} takes no params`);
  }
  try {
    return decodeValue(codec, raw);
  } catch (error) {
    const { message, field } = error as MillraceError;
    throw new MillraceError('INVALID_ARGUMENT', `Bad params for ${name} (${message})`, { field });
  }
}
