export { createHttp, type Http } from './create-http.js';
export type {
  Auth,
  CookieStore,
  HttpOptions,
  HttpRequest,
  HttpResponse,
  HttpTrace,
  MultipartFile,
  Query,
  QueryValue,
  ReadyOptions,
  RequestPolicy,
} from './options.js';
export { nextLink, type NextPage, type PageOptions } from './paginate.js';
export type { PollOptions } from './poll.js';
export { httpOptionsOf, type HttpSettings, type RestOptions } from './rest-options.js';
export { urlPath } from './url.js';
