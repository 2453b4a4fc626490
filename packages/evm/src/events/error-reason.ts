/**
 * The first line of a library's error. Its other lines only hold the library's version and links.
 */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return message.replace(/\.?\n[^]*/, '');
}
