import { isObject } from '@millrace/core/codecs';
import { invalidArgument } from '@millrace/core/internal';
import { requireAtLeast } from '@millrace/core/provider';
import { isObservable } from 'rxjs';
import type { RelayDefinition, RequestDefinition, StreamDefinition } from '../definition.js';
import { checkHooks } from './check-hooks.js';
import type { RelayContext } from './context.js';
import { createPublishedStream, type PublishedStream } from './published-stream.js';

/** What clients can ask for, by name. These are Maps so that `constructor` names nothing. */
export interface Catalogue extends RelayContext {
  readonly streams: ReadonlyMap<string, PublishedStream>;
  readonly requests: ReadonlyMap<string, RequestDefinition>;
}

/** Returns the user's own definition, since a copy would lose the hooks that it has from a class. */
function checkStream(name: string, given: RelayDefinition['streams'][string]): StreamDefinition {
  const stream = isObservable(given) ? { source: given } : given;
  if (!isObject(stream) || !isObservable(stream.source)) {
    throw invalidArgument(`streams.${name} must be an Observable, or have one as its source`);
  }
  requireAtLeast(0, { [`streams.${name}.initialRecords`]: stream.initialRecords });
  checkHooks('stream', stream, `streams.${name}.`);
  return stream;
}

function checkRequest(name: string, request: RequestDefinition): void {
  if (!isObject(request) || typeof request.run !== 'function') {
    throw invalidArgument(`requests.${name} must be like defineRequest({ run: () => … })`);
  }
  checkHooks('request', request, `requests.${name}.`);
}

/** Checks a definition, and throws `INVALID_ARGUMENT` at the first fault. */
export function createCatalogue(
  { streams, requests = {} }: RelayDefinition,
  context: RelayContext,
): Catalogue {
  if (!isObject(streams) || isObservable(streams)) {
    throw invalidArgument('streams must be like { blocks: eth.blocks$ }');
  }
  const published = new Map<string, PublishedStream>();
  for (const [name, given] of Object.entries(streams)) {
    published.set(name, createPublishedStream(name, checkStream(name, given), context));
  }
  for (const [name, request] of Object.entries(requests)) checkRequest(name, request);
  return { ...context, streams: published, requests: new Map(Object.entries(requests)) };
}
