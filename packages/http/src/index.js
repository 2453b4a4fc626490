export { createHttp } from './create-http.js';
export { nextLink } from './paginate.js';
export { httpOptionsOf } from './rest-options.js';
export { urlPath } from './url.js';
