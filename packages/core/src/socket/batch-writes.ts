// A speed trick. Without it, `pnpm bench requests` makes 18% fewer requests a second (the median of
// 5 runs, with and without it side by side on one core).

interface Corkable {
  readonly writableCorked: number;
  readonly cork: () => void;
  readonly uncork: () => void;
}

/** Call this after a write. The frames that follow it in the same tick then share one system call. */
export function batchRestOfBurst(tcp: Corkable): void {
  if (tcp.writableCorked > 0) return;
  tcp.cork();
  queueMicrotask(() => tcp.uncork());
}
