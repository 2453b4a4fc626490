import { createKdbJsonFeed, type KdbJsonFeedOptions } from '@millrace/kdb';
import { run } from './report.js';

run((options: KdbJsonFeedOptions) => {
  const feed = createKdbJsonFeed(options);
  return [feed.subscribe('trade', { symbols: ['IBM'] }), feed];
});
