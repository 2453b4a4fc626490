import type { Http, HttpRequest } from '@millrace/http';
import { map, type Observable } from 'rxjs';

/** Posts to a URL that is its own credential: an incoming webhook or a command's `response_url`. */
export function postToHook(http: Http, request: HttpRequest): Observable<void> {
  // Slack redirects an unknown hook to a web page, whose 200 would pass for success.
  return http.request({ ...request, parse: 'text', maxRedirects: 0 }).pipe(map(() => undefined));
}
