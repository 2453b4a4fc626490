import * as c from '@millrace/core/codecs';
import { prepared } from '@millrace/core/internal';
import * as f from './fields.js';
import type { OtherFields } from './fields.js';

/** One side of a trade. `side` is `B` for a buy and `A` for a sell; `time` is in epoch ms. */
export interface AlliumHyperliquidFill extends OtherFields {
  readonly user?: string;
  readonly coin: string;
  readonly px: string;
  readonly sz: string;
  readonly side?: string;
  readonly dir?: string;
  readonly time?: number;
  readonly oid?: number;
  readonly tid?: number;
  readonly twapId?: number;
  readonly startPosition?: string;
  readonly closedPnl?: string;
  readonly fee?: string;
  readonly builderFee?: string;
  readonly feeToken?: string;
  readonly hash?: string;
  readonly builderAddress?: string;
  readonly crossed?: boolean;
  readonly liquidation?: unknown;
}

const flatFill = /* @__PURE__ */ c.object<AlliumHyperliquidFill>('AlliumHyperliquidFill', {
  user: f.maybeText,
  coin: f.text,
  px: f.decimal,
  sz: f.decimal,
  side: f.maybeText,
  dir: f.maybeText,
  time: f.maybeInteger,
  oid: f.maybeInteger,
  tid: f.maybeInteger,
  twapId: f.maybeInteger,
  startPosition: f.maybeDecimal,
  closedPnl: f.maybeDecimal,
  fee: f.maybeDecimal,
  builderFee: f.maybeDecimal,
  feeToken: f.maybeText,
  hash: f.maybeText,
  builderAddress: f.maybeText,
  crossed: c.optional(c.boolean),
  liquidation: c.unknown,
});

/** Whether this is one fill in Hyperliquid's own shape, `[user, fill]`. */
export function isFillPair(input: unknown): input is [string, Record<string, unknown>] {
  return Array.isArray(input) && typeof input[0] === 'string' && c.isObject(input[1]);
}

export const hyperliquidFill = /* @__PURE__ */ prepared(flatFill, (input) =>
  isFillPair(input) ? { user: input[0], ...input[1] } : input,
);
