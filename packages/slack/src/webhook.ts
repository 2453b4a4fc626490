import type { Notice } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { createClientGroup, requireOptions, requireText } from '@millrace/core/provider';
import { createHttp, type HttpSettings } from '@millrace/http';
import { type Observable, type OperatorFunction, switchMap } from 'rxjs';
import { type AlertOptions, type AlertPost, postAlerts } from './alerts.js';
import type { Markup } from './markup.js';
import { type SlackMessage, toPayload } from './message.js';
import { createPostLimiter, type PostingOptions } from './post-limiter.js';
import { postToHook } from './post-to-hook.js';

export interface SlackWebhookOptions extends HttpSettings, PostingOptions {
  /** The secret `https://hooks.slack.com/services/…` URL. */
  readonly url: string;
}

export interface SlackWebhook {
  /** Cold. Emits once when Slack has taken the message. */
  readonly post: (message: SlackMessage | string | Markup) => Observable<void>;
  /** Posts a stream's values within the rate limit, folding bursts into digests. */
  readonly postAlerts: <T>(options?: AlertOptions<T>) => OperatorFunction<T, AlertPost>;
  /** Counts the alerts that the end of a `postAlerts` left unposted. */
  readonly notices$: Observable<Notice>;
  /** Final: completes `postAlerts` and fails unfinished posts with `CLOSED`. */
  readonly close: () => void;
}

/** An incoming webhook, which posts to the one channel it was made for and needs no token. */
export function createSlackWebhook(options: SlackWebhookOptions): SlackWebhook {
  requireOptions(options, 'url');
  const url = requireText('url', options.url).replace(/\/+$/, '');
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
    throw invalidArgument('url must be like https://hooks.slack.com/services/…');
  }
  const { notices$, notify, closed$, close } = createClientGroup();
  // The last segment of the path is the webhook's credential.
  const secrets = [url.slice(url.lastIndexOf('/') + 1)];
  const http = createHttp({ ...options, secrets, closed$ });
  const turnOf = createPostLimiter(options, closed$);
  const turn$ = turnOf('the channel of this webhook');
  const send = (message: SlackMessage): Observable<void> =>
    postToHook(http, { url, body: toPayload(message), retry: false });

  return {
    post(message) {
      const post$ = postToHook(http, { url, body: toPayload(message) });
      return turn$.pipe(switchMap(() => post$));
    },
    postAlerts: (alertOptions = {}) => postAlerts({ turn$, send, closed$, notify }, alertOptions),
    notices$,
    close,
  };
}
