// The records that the Hyperliquid order calls emit, and their codecs.
import * as c from '@millrace/core/codecs';
import * as f from '../records/fields.js';
import type { OtherFields } from '../records/fields.js';

export interface AlliumHyperliquidOrder extends OtherFields {
  readonly coin?: string;
  readonly side?: string;
  readonly limitPx?: string;
  readonly sz?: string;
  readonly origSz?: string;
  readonly oid?: number;
  readonly timestamp?: number;
  readonly orderType?: string;
  readonly tif?: string;
  readonly cloid?: string;
}

const hyperliquidOrder = /* @__PURE__ */ c.object<AlliumHyperliquidOrder>(
  'AlliumHyperliquidOrder',
  {
    coin: f.maybeText,
    side: f.maybeText,
    limitPx: f.maybeDecimal,
    sz: f.maybeDecimal,
    origSz: f.maybeDecimal,
    oid: f.maybeInteger,
    timestamp: f.maybeInteger,
    orderType: f.maybeText,
    tif: f.maybeText,
    cloid: f.maybeText,
  },
);

export interface AlliumHyperliquidOrderUpdate extends OtherFields {
  readonly order: AlliumHyperliquidOrder;
  readonly status?: string;
  readonly statusTimestamp?: number;
}

export const hyperliquidOrderUpdate = /* @__PURE__ */ c.object<AlliumHyperliquidOrderUpdate>(
  'AlliumHyperliquidOrderUpdate',
  {
    order: hyperliquidOrder,
    status: f.maybeText,
    statusTimestamp: f.maybeInteger,
  },
);
