import { MillraceError } from '@millrace/core';
import { requireAtLeast } from '@millrace/core/provider';
import { isObject } from '@millrace/core/codecs';
import { isObservable } from 'rxjs';
import type { RelayDefinition, RequestDefinition } from '../definition.js';
import type { RelayContext } from './epoch.js';
import { createFeed, type Feed } from './feed.js';
import { checkHooks } from './hooks.js';

/** What clients can ask for, by name. Maps, so that `constructor` and the like name nothing. */
export interface Catalogue extends RelayContext {
  readonly feeds: ReadonlyMap<string, Feed>;
  readonly requests: ReadonlyMap<string, RequestDefinition>;
}

/** One connected client's conversation, in either protocol. */
export interface Conversation {
  /** Throws if the frame cannot be understood. */
  readonly receive: (text: string) => void;
  readonly subscriptions: () => number;
  readonly end: () => void;
}

/** Checks a definition, and throws `INVALID_ARGUMENT` at the first fault. */
export function createCatalogue(
  { streams, requests = {} }: RelayDefinition,
  context: RelayContext,
): Catalogue {
  if (!isObject(streams) || isObservable(streams)) {
    throw new MillraceError('INVALID_ARGUMENT', 'streams must be like { blocks: eth.blocks$ }');
  }
  const feeds = Object.entries(streams).map(([name, given]): [string, Feed] => {
    const stream = isObservable(given) ? { source: given } : given;
    if (!isObject(stream) || !isObservable(stream.source)) {
      const summary = `streams.${name} must be an Observable, or have one as its source`;
      throw new MillraceError('INVALID_ARGUMENT', summary);
    }
    requireAtLeast(0, { [`streams.${name}.initialRecords`]: stream.initialRecords });
    checkHooks('stream', stream, `streams.${name}.`);
    // The definition is passed whole: a copy would lose the hooks that it has from a class.
    return [name, createFeed(name, stream, context)];
  });
  for (const [name, request] of Object.entries(requests)) {
    if (!isObject(request) || typeof request.run !== 'function') {
      const summary = `requests.${name} must be like defineRequest({ run: () => … })`;
      throw new MillraceError('INVALID_ARGUMENT', summary);
    }
    checkHooks('request', request, `requests.${name}.`);
  }
  return { ...context, feeds: new Map(feeds), requests: new Map(Object.entries(requests)) };
}

export function lookUp<T>(kind: string, offered: ReadonlyMap<string, T>, name: string): T {
  const found = offered.get(name);
  if (found) return found;
  throw new MillraceError('UNSUPPORTED', `The relay has no ${kind} named ${JSON.stringify(name)}`, {
    hint: `It offers: ${[...offered.keys()].join(', ') || 'none'}.`,
  });
}

export function requireRoom(count: number, limit: number, what: string, option: string): void {
  if (count < limit) return;
  throw new MillraceError('LIMIT_EXCEEDED', `A client may have ${limit} ${what}`, {
    hint: `Have fewer at once, or raise the relay's \`${option}\`.`,
  });
}
