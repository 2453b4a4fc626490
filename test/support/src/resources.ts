/** Registers a server or client, to be closed when the work that owns it ends. */
export type Own = <T extends { close: () => unknown }>(resource: T) => T;

/** Runs some work, then closes all that it registered, newest first, even if it failed. */
export async function withResources<T>(work: (own: Own) => Promise<T>): Promise<T> {
  const resources: { close: () => unknown }[] = [];
  try {
    return await work((resource) => {
      resources.unshift(resource);
      return resource;
    });
  } finally {
    for (const resource of resources) await resource.close();
  }
}
