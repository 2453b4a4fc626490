interface Timed {
  /** Milliseconds since the first entry. */
  readonly t: number;
}

interface OnConnection extends Timed {
  /** Tells the connections of a recording apart. Default 0. */
  readonly conn?: number | undefined;
}

/** One message: `in` came from the server, `out` went to it. */
export interface FrameEntry extends OnConnection {
  readonly dir: 'in' | 'out';
  readonly data: string | Uint8Array;
}

/** The end of a connection. */
export interface CloseEntry extends OnConnection {
  readonly dir: 'close';
  /** The WebSocket close code. Default 1001. */
  readonly code?: number | undefined;
  readonly reason?: string | undefined;
}

/** One HTTP reply. `data` and `headers` are the reply's. */
export interface HttpEntry extends Timed {
  readonly dir: 'http';
  readonly url: string;
  /** Default `GET`. */
  readonly method?: string | undefined;
  /** Default 200. */
  readonly status?: number | undefined;
  readonly headers?: Readonly<Record<string, string>> | undefined;
  readonly data: string | Uint8Array;
}

/** One line of a recording. */
export type RecordingEntry = FrameEntry | CloseEntry | HttpEntry;
