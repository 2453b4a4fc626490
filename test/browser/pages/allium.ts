import { createAllium } from '@millrace/allium';
import { run } from './report.js';

run((options: Parameters<typeof createAllium>[0]) => {
  const allium = createAllium(options);
  return [allium.blocks$, allium];
});
