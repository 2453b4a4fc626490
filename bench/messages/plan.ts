/** What the feed server sends on one connection. */
export interface Plan {
  readonly feed: 'logs' | 'allium' | 'blockdaemon' | 'requests';
  readonly records: number;
  readonly subscriptions?: number;
  /** The length of a log's `data`. */
  readonly dataBytes?: number;
  /** Paces the feed, and stamps each frame. */
  readonly perSecond?: number;
  readonly thenHangUp?: boolean;
}

export const encodePlan = (plan: Plan): string =>
  `/${Buffer.from(JSON.stringify(plan)).toString('hex')}`;

export const decodePlan = (path: string): Plan =>
  JSON.parse(Buffer.from(path.split('/')[1] ?? '', 'hex').toString()) as Plan;
