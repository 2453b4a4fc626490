/** Node's `fetch` gives up after this long without headers, or between two parts of a body. */
export const PLATFORM_TIMEOUT_MS = 300_000;

/** The part of undici, which is Node's `fetch`, that sends a request. */
interface Dispatcher {
  readonly dispatch: (options: object, handler: object) => boolean;
}

/** Leaves the sending to the process's own dispatcher, which may hold its proxy settings. */
const withoutTimeouts: Dispatcher = {
  dispatch(options, handler) {
    // Undici keeps one dispatcher for each version of its handler interface.
    const version = 'onConnect' in handler ? 1 : 2;
    const key = Symbol.for(`undici.globalDispatcher.${version}`);
    const dispatcher = Reflect.get(globalThis, key) as Dispatcher;
    return dispatcher.dispatch({ ...options, headersTimeout: 0, bodyTimeout: 0 }, handler);
  },
};

/** The platform's `fetch` without Node's time limits. Other platforms ignore `dispatcher`. */
export function patientFetch(url: string, init: RequestInit): Promise<Response> {
  return fetch(url, { ...init, dispatcher: withoutTimeouts } as RequestInit);
}
