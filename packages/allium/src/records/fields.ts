// Codecs of single fields. Allium does not say how it spells them, so each takes every likely form.
import * as c from '@millrace/core/codecs';
import { prepared } from '@millrace/core/internal';

/** As Allium sent it: text, which is UTC even where it names no zone, or an epoch number. */
export type Timestamp = string | number;

/** Fields that Millrace does not know are kept as they came. */
export type OtherFields = Readonly<Record<string, unknown>>;

/** Text, or a number where Allium's columns promise text. */
export const text = /* @__PURE__ */ c.codec('text', (input) =>
  typeof input === 'number' || typeof input === 'bigint' ? String(input) : c.string.read(input),
);

const NUMERAL = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
/** How JavaScript writes a very small number, as in `1.5e-7`. */
const NEGATIVE_EXPONENT = /^(-?)(\d)(?:\.(\d+))?e-(\d{1,3})$/i;

/** A decimal as text. A very small one is written out without its exponent. */
export const decimal = /* @__PURE__ */ c.codec('decimal', (input) => {
  const spelled = text.read(input);
  if (!NUMERAL.test(spelled)) c.reject('a decimal number', input);
  const match = NEGATIVE_EXPONENT.exec(spelled);
  if (!match) return spelled;
  const [, sign = '', whole = '', fraction = '', exponent] = match;
  const places = Number(exponent);
  if (places === 0) return spelled;
  return `${sign}0.${'0'.repeat(places - 1)}${whole}${fraction}`;
});

export const float = /* @__PURE__ */ c.codec('float', (input) =>
  typeof input === 'string' && NUMERAL.test(input) ? Number(input) : c.number.read(input),
);

export const timestamp = /* @__PURE__ */ c.codec<Timestamp>('timestamp', (input) =>
  typeof input === 'number' ? input : text.read(input),
);

export const maybeText = /* @__PURE__ */ c.optional(text);
export const maybeDecimal = /* @__PURE__ */ c.optional(decimal);
export const maybeFloat = /* @__PURE__ */ c.optional(float);
export const maybeInteger = /* @__PURE__ */ c.optional(c.integer);
export const maybeAmount = /* @__PURE__ */ c.optional(c.amount);
export const maybeTimestamp = /* @__PURE__ */ c.optional(timestamp);

/** For a field whose `null` means something, and so stays apart from absence. */
export const textOrNull = /* @__PURE__ */ c.codec('text', (input) =>
  input == null ? input : text.read(input),
);

/**
 * For a record whose fields are all optional. It must still have one of them, or any object, such as
 * a server's remark or an envelope, would pass for a record.
 */
export function objectWithAnyField<T>(name: string, fields: c.Fields<T>): c.DirectCodec<T> {
  const known = Object.keys(fields);
  return prepared(c.object<T>(name, fields), (input) =>
    c.isObject(input) && !known.some((field) => field in input)
      ? c.reject(`a field of ${name}, such as ${known[0]}`, input)
      : input,
  );
}

/** Takes each of these amounts from its twin, such as `value_str` for `value`, since the bare one may be rounded. */
export function withExactAmounts<T>(
  inner: c.DirectCodec<T>,
  ...fields: string[]
): c.DirectCodec<T> {
  return prepared(inner, (input) => {
    if (!c.isObject(input)) return input;
    const exact = { ...input };
    for (const field of fields) {
      const twin = input[`${field}_str`];
      if (twin != null && twin !== '') exact[field] = twin;
    }
    return exact;
  });
}
