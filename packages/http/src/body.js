import { stringifyJson } from '@millrace/core';
import { encodeQuery, fieldsOf, fieldText, invalid } from './url.js';
const FORM = 'application/x-www-form-urlencoded';
const BYTES = 'application/octet-stream';
export const MEDIA_TYPES = {
  json: 'application/json',
  xml: 'application/xml; charset=utf-8',
  csv: 'text/csv; charset=utf-8',
  text: 'text/plain; charset=utf-8',
};
const isFile = (value) =>
  typeof value === 'object' && value !== null && 'data' in value && 'filename' in value;
function toFormData(fields) {
  const form = new FormData();
  for (const [name, value] of fieldsOf(fields)) {
    if (value instanceof Blob) form.append(name, value);
    else if (isFile(value)) {
      const { data, filename, contentType } = value;
      const type = contentType ? (MEDIA_TYPES[contentType] ?? contentType) : data.type;
      form.append(name, new Blob([data], { type: type || BYTES }), filename);
    } else form.append(name, fieldText(name, value));
  }
  return form;
}
export function encodeBody({ body, form, multipart }) {
  if ([body, form, multipart].filter((given) => given !== undefined).length > 1) {
    throw invalid('Give only one of body, form and multipart');
  }
  if (form) return { payload: encodeQuery(form), type: FORM };
  if (multipart) return { payload: toFormData(multipart) };
  if (body === undefined) return {};
  if (typeof body === 'string') return { payload: body, type: MEDIA_TYPES.text };
  if (body instanceof URLSearchParams) return { payload: String(body), type: FORM };
  if (body instanceof FormData) return { payload: body };
  if (body instanceof Blob) return { payload: body, type: body.type || BYTES };
  if (body instanceof ArrayBuffer || ArrayBuffer.isView(body)) {
    return { payload: new Blob([body]), type: BYTES };
  }
  if (body instanceof Map || body instanceof Set || Symbol.asyncIterator in Object(body)) {
    throw invalid('body cannot be a Map, a Set or a stream', 'For a file, pass a Blob.');
  }
  return { payload: stringifyJson(body), type: MEDIA_TYPES.json };
}
