import { stringifyJson } from '@millrace/core';
import type { HttpRequest, MultipartFile } from './options.js';
import { encodeQuery, fieldsOf, fieldText, invalid } from './url.js';

/** Always something that can be sent again, for a retry or a redirect. */
export type Payload = string | Blob | FormData;

export interface EncodedBody {
  readonly payload?: Payload | undefined;
  /** The type that the body has unless a header says otherwise. */
  readonly type?: string | undefined;
}

const FORM = 'application/x-www-form-urlencoded';
const BYTES = 'application/octet-stream';

const MEDIA_TYPES: Readonly<Record<string, string>> = {
  json: 'application/json',
  xml: 'application/xml; charset=utf-8',
  csv: 'text/csv; charset=utf-8',
  text: 'text/plain; charset=utf-8',
};

export function mediaType(contentType: string): string {
  const type = contentType.includes('/') ? contentType : MEDIA_TYPES[contentType.toLowerCase()];
  if (typeof type === 'string') return type;
  throw invalid("contentType must be like text/csv, or 'json', 'xml', 'csv' or 'text'");
}

/** JSON under one of these labels is a mistake that servers explain badly. */
export function requireFit({ type }: EncodedBody, label = ''): void {
  if (type !== MEDIA_TYPES.json || !/^[^;]*(xml|csv|urlencoded|form-data)/i.test(label)) return;
  throw invalid(
    `An object body is sent as JSON, not as ${label}`,
    'Pass a string, or use `form` or `multipart`.',
  );
}

const isFile = (value: unknown): value is MultipartFile =>
  typeof value === 'object' && value !== null && 'data' in value && 'filename' in value;

function toFormData(fields: object): FormData {
  const form = new FormData();
  for (const [name, value] of fieldsOf(fields)) {
    if (value instanceof Blob) form.append(name, value);
    else if (isFile(value)) {
      const { data, filename, contentType } = value;
      const type = contentType ? mediaType(contentType) : (data as Blob).type;
      form.append(name, new Blob([data as BlobPart], { type: type || BYTES }), filename);
    } else form.append(name, fieldText(name, value));
  }
  return form;
}

export function encodeBody({ body, form, multipart }: HttpRequest): EncodedBody {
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
    return { payload: new Blob([body as BlobPart]), type: BYTES };
  }
  if (body instanceof Map || body instanceof Set || Symbol.asyncIterator in Object(body)) {
    throw invalid('body cannot be a Map, a Set or a stream', 'For a file, pass a Blob.');
  }
  return { payload: stringifyJson(body), type: MEDIA_TYPES.json };
}
