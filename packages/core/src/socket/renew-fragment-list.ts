const NO_FRAGMENTS: readonly unknown[] = [];

export function renewFragmentList(socket: object): void {
  const { _receiver } = socket as { _receiver?: { _fragments?: unknown[] } | null };
  if (_receiver?._fragments?.length === 0) _receiver._fragments = NO_FRAGMENTS.slice();
}
