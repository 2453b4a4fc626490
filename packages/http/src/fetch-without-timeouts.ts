// Node's `fetch` is undici, and has time limits of its own. This file lifts them for a request with
// a longer `timeoutMs`. It uses the undici that is inside Node: an `Agent` from the package would
// bypass the process's global dispatcher, which may hold its proxy settings.

/** Node's `fetch` gives up after this long without headers, or between two parts of a body. */
export const PLATFORM_TIMEOUT_MS = 300_000;

/** The part of undici that sends a request. */
interface Dispatcher {
  readonly dispatch: (options: object, handler: object) => boolean;
}

/** Undici keeps one global dispatcher for each version of its handler interface. */
function globalDispatcherFor(handler: object): Dispatcher {
  const version = 'onConnect' in handler ? 1 : 2;
  return Reflect.get(globalThis, Symbol.for(`undici.globalDispatcher.${version}`)) as Dispatcher;
}

const dispatcher: Dispatcher = {
  dispatch(options, handler) {
    const unlimited = { ...options, headersTimeout: 0, bodyTimeout: 0 };
    return globalDispatcherFor(handler).dispatch(unlimited, handler);
  },
};

/** The platform's `fetch` without Node's time limits. Other platforms ignore `dispatcher`. */
export function fetchWithoutTimeouts(url: string, init: RequestInit): Promise<Response> {
  return fetch(url, { ...init, dispatcher } as RequestInit);
}
