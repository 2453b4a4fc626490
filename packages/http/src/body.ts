// Encodes a request's `body`, `form` or `multipart`, and chooses its content type.
import { stringifyJson } from '@millrace/core';
import { invalidInput } from './failures.js';
import type { HttpRequest, MultipartFile } from './options.js';
import { encodeQuery, fieldsOf, fieldText } from './url.js';

/** A payload is never a stream, since a retry or a redirect must be able to send it again. */
export type Payload = string | Blob | FormData;

export interface EncodedBody {
  readonly payload?: Payload | undefined;
  /** The content type that the body has unless a header says otherwise. */
  readonly type?: string | undefined;
}

const FORM_TYPE = 'application/x-www-form-urlencoded';
const BYTES_TYPE = 'application/octet-stream';

const MEDIA_TYPES: Readonly<Record<string, string>> = {
  json: 'application/json',
  xml: 'application/xml; charset=utf-8',
  csv: 'text/csv; charset=utf-8',
  text: 'text/plain; charset=utf-8',
};

const NON_JSON_TYPE = /^[^;]*(xml|csv|urlencoded|form-data)/i;

/** Expands a short name such as `csv`, and keeps a full media type as it is. */
export function mediaType(contentType: string): string {
  const type = contentType.includes('/') ? contentType : MEDIA_TYPES[contentType.toLowerCase()];
  if (typeof type === 'string') return type;
  throw invalidInput("contentType must be like text/csv, or 'json', 'xml', 'csv' or 'text'");
}

/** Refuses JSON that is labelled as XML, CSV or a form, a mistake that servers explain badly. */
export function checkContentType(body: EncodedBody, contentType = ''): void {
  if (body.type === MEDIA_TYPES.json && NON_JSON_TYPE.test(contentType)) {
    throw invalidInput(
      `An object body is sent as JSON, not as ${contentType}`,
      'Pass a string, or use `form` or `multipart`.',
    );
  }
}

function isFile(value: unknown): value is MultipartFile {
  return typeof value === 'object' && value !== null && 'data' in value && 'filename' in value;
}

function toBlob({ data, contentType }: MultipartFile): Blob {
  const type = contentType ? mediaType(contentType) : (data as Blob).type;
  return new Blob([data as BlobPart], { type: type || BYTES_TYPE });
}

function toFormData(fields: object): FormData {
  const form = new FormData();
  for (const [name, value] of fieldsOf(fields)) {
    if (value instanceof Blob) form.append(name, value);
    else if (isFile(value)) form.append(name, toBlob(value), value.filename);
    else form.append(name, fieldText(name, value));
  }
  return form;
}

export function encodeBody({
  body,
  form,
  multipart,
}: Pick<HttpRequest, 'body' | 'form' | 'multipart'>): EncodedBody {
  const given = [body, form, multipart].filter((value) => value !== undefined);
  if (given.length > 1) throw invalidInput('Give only one of body, form and multipart');
  if (form) return { payload: encodeQuery(form), type: FORM_TYPE };
  if (multipart) return { payload: toFormData(multipart) };
  if (body === undefined) return {};
  if (typeof body === 'string') return { payload: body, type: MEDIA_TYPES.text };
  if (body instanceof URLSearchParams) return { payload: String(body), type: FORM_TYPE };
  if (body instanceof FormData) return { payload: body };
  if (body instanceof Blob) return { payload: body, type: body.type || BYTES_TYPE };
  if (body instanceof ArrayBuffer || ArrayBuffer.isView(body)) {
    return { payload: new Blob([body as BlobPart]), type: BYTES_TYPE };
  }
  if (body instanceof Map || body instanceof Set || Symbol.asyncIterator in Object(body)) {
    throw invalidInput('body cannot be a Map, a Set or a stream', 'For a file, pass a Blob.');
  }
  return { payload: stringifyJson(body), type: MEDIA_TYPES.json };
}
