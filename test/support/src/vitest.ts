import { onTestFinished } from 'vitest';

/** Closes a server or client when the current test ends, newest first. */
export function owned<T extends { close: () => unknown }>(resource: T): T {
  onTestFinished(async () => {
    await resource.close();
  });
  return resource;
}
