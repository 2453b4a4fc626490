/** How the Universal API differs from one protocol to the next. */
export interface ChainFacts {
  readonly symbol: string;
  readonly decimals: number;
  readonly nativeAsset: string;
  /** Whether a transaction has inputs and outputs, as in Bitcoin, in place of a transfer. */
  readonly utxo: boolean;
  readonly hashPrefix: string;
  /** Whether REST has `/block_identifiers`. */
  readonly listsBlocks: boolean;
  /** Whether REST has `/txs` and `/account/{address}/txs`. */
  readonly listsTxs: boolean;
  /** Whether REST honours `assets`. Elsewhere the parameter is ignored. */
  readonly filtersAssets: boolean;
}

const COINS: Readonly<Record<string, readonly [symbol: string, decimals: number]>> = {
  algorand: ['ALGO', 6],
  bitcoin: ['BTC', 8],
  bitcoincash: ['BCH', 8],
  dogecoin: ['DOGE', 8],
  ethereum: ['ETH', 18],
  litecoin: ['LTC', 8],
  near: ['NEAR', 24],
  optimism: ['ETH', 18],
  polkadot: ['DOT', 10],
  polygon: ['MATIC', 18],
  stellar: ['XLM', 7],
  tezos: ['XTZ', 6],
  xrp: ['XRP', 6],
};

export function factsOf(protocol: string): ChainFacts {
  const coin = COINS[protocol];
  if (!coin) throw new Error(`protocol must be one of ${Object.keys(COINS).join(', ')}`);
  const [symbol, decimals] = coin;
  const isOneOf = (...names: string[]): boolean => names.includes(protocol);
  return {
    symbol,
    decimals,
    nativeAsset: `${protocol === 'xrp' ? 'ripple' : protocol}/native/${symbol.toLowerCase()}`,
    utxo: isOneOf('bitcoin', 'bitcoincash', 'dogecoin', 'litecoin'),
    hashPrefix: isOneOf('ethereum', 'optimism', 'polygon', 'polkadot') ? '0x' : '',
    listsBlocks: !isOneOf('algorand', 'near', 'stellar', 'xrp'),
    listsTxs: protocol !== 'near',
    filtersAssets: isOneOf('algorand', 'ethereum'),
  };
}
