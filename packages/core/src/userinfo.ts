/** The HTTP Basic token for the `user:password@` part of a URL, or `''` if it has none. */
export function basicToken({ username, password }: URL): string {
  if (!username && !password) return '';
  // Each escape is decoded as one byte. `decodeURIComponent` would throw on any that is not UTF-8.
  const bytes = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
  return btoa(bytes);
}
