// Decides when Socket Mode may have lost envelopes, from how its connections open and end.
import type { Connection } from '@millrace/core';
import type { SlackFrame } from './socket.js';

/** The WebSocket close code for a connection that ended with no close frame. */
const NO_CLOSE_FRAME = 1006;

type SlackConnection = Connection<SlackFrame>;

/** The connections that are open. During a refresh there are two. */
export interface OpenConnections {
  readonly isEmpty: () => boolean;
  /** Reports a gap if there was a time with no connection before this one. */
  readonly add: (connection: SlackConnection) => void;
  /** Takes note that Slack has said `refresh_requested`, its last word on a connection. */
  readonly expectEnd: (connection: SlackConnection) => void;
  /** Reports a gap if this connection broke while another was open. Call it before `remove`. */
  readonly checkEnd: (connection: SlackConnection) => void;
  readonly remove: (connection: SlackConnection) => void;
}

export function trackOpenConnections(onGap: () => void): OpenConnections {
  const states = new Map<SlackConnection, 'active' | 'ending'>();
  let hasConnected = false;

  /**
   * A close frame comes after all that was sent, so it proves that nothing was lost. After
   * `refresh_requested` Slack sends no more, and may hang up without one.
   */
  function endedCleanly(connection: SlackConnection): boolean {
    const closeCode = connection.error()?.serverCode;
    if (typeof closeCode !== 'number') return false;
    return closeCode !== NO_CLOSE_FRAME || states.get(connection) === 'ending';
  }

  return {
    isEmpty: () => states.size === 0,
    add(connection) {
      const followsOutage = hasConnected && states.size === 0;
      if (followsOutage) onGap();
      hasConnected = true;
      states.set(connection, 'active');
    },
    expectEnd(connection) {
      if (states.has(connection)) states.set(connection, 'ending');
    },
    checkEnd(connection) {
      // Slack sends each envelope to only one connection, so the other does not cover for this one.
      // If there is no other, the gap is reported when the next one opens.
      if (states.size > 1 && !endedCleanly(connection)) onGap();
    },
    remove(connection) {
      states.delete(connection);
    },
  };
}
