/** A snapshot of one open connection. Text is measured in UTF-16 units, binary in bytes. */
export interface ConnectionInfo {
  readonly host: string;
  /** Unix time in milliseconds. */
  readonly openedAt: number;
  /** How many connections the same socket had before this one. */
  readonly reconnects: number;
  readonly framesIn: number;
  readonly framesOut: number;
  readonly sizeIn: number;
  readonly sizeOut: number;
  readonly badFrames: number;
  readonly queuedFrames: number;
  readonly paused: boolean;
}

/** Holds, for each open connection, the function that takes a snapshot of it. */
export const openConnections = /* @__PURE__ */ new Set<() => ConnectionInfo>();

/** Every connection that Millrace has open in this process or page, with its counters. */
export function listConnections(): ConnectionInfo[] {
  return [...openConnections].map((snapshot) => snapshot());
}
