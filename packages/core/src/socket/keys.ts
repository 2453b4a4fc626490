// Helpers for a provider that authenticates with an API key.
import { map } from 'rxjs';
import { MillraceError } from '../errors.js';
import type { ConnectionOptions } from './options.js';
import { resolve } from './target.js';

type Headers = NonNullable<ConnectionOptions['headers']>;

const DENIED = /unauthori[sz]ed|forbidden|(invalid|missing).(api.?key|token)/i;

/** The user's headers, fixed or resolved for each attempt, with a provider's own laid over them. */
export function withHeaders(
  given: Headers | undefined,
  own: Readonly<Record<string, string>>,
): Headers {
  const addOwn = (others = {}): Record<string, string> => ({ ...others, ...own });
  if (typeof given !== 'function') return addOwn(given);
  return () => resolve(given).pipe(map(addOwn));
}

/** A `reviseError` for a server that may accept the socket, and then close it over a bad key. */
export function explainRefusedKey(
  provider: string,
  hint: string,
): (error: MillraceError) => MillraceError {
  return (error) => {
    const { code, serverCode, serverMessage } = error;
    const isRefusal =
      serverCode === 4401 || serverCode === 4403 || DENIED.test(serverMessage ?? '');
    if (code !== 'DISCONNECTED' || !isRefusal) return error;
    return new MillraceError('UNAUTHORIZED', `${provider} closed the socket`, {
      serverCode,
      serverMessage,
      hint,
    });
  };
}
