import type { Upstream } from '../definition.js';
import type { Limits } from './options.js';
import type { RelayReporter } from './reporter.js';

/** What the streams and connections of one relay share. */
export interface RelayContext {
  readonly limits: Limits;
  readonly reporter: RelayReporter;
  readonly nextChannelId: () => number;
  /** The upstream of the streams that name none. */
  readonly upstream: Upstream | undefined;
}
