import { type Connection, MillraceError, type Notice } from '@millrace/core';
import { filter, map, merge, type Observable, skip, Subject } from 'rxjs';
import { type ChannelLimits, type Channels, createChannels } from './channels.js';
import { createSequenceCheck } from './checks.js';
import type { BitfinexFrame, ControlFrame, DataFrame } from './frames.js';
import { watchPlatform } from './platform.js';
import { codeOf, CONF_FAILED, wordsOf } from './requests.js';

export interface SessionOptions extends ChannelLimits {
  readonly notify: (notice: Notice) => void;
  /** What the handshake sent. */
  readonly conf: object | undefined;
  readonly sequenceNumbers: boolean;
}

/** The state of one connection, and the reader of its frames. */
export interface Session extends Pick<Channels, 'open' | 'close'> {
  readonly connection: Connection<BitfinexFrame>;
  /** Checks a frame's sequence number, and gives the topic to deliver it to, if any. */
  readonly route: (frame: DataFrame) => string | undefined;
  readonly control: (frame: ControlFrame) => void;
  /** Errors with `GAP` when no book of this connection can be taken as current any more. */
  readonly breaks$: Observable<never>;
}

export function createSession(
  connection: Connection<BitfinexFrame>,
  options: SessionOptions,
): Session {
  const { notify, conf, sequenceNumbers } = options;
  const tell = (frame: ControlFrame, message = wordsOf(frame)): void => {
    const serverCode = codeOf(frame);
    notify({ type: 'info', stream: 'bitfinex', message, ...(serverCode && { serverCode }) });
  };
  const platform = watchPlatform(connection, tell);
  const { open, close, topics, read } = createChannels(connection, platform, options);
  const check = createSequenceCheck();
  const loss$ = new Subject<never>();
  const maintenanceBegins$ = platform.inMaintenance$.pipe(skip(1), filter(Boolean));
  let confState: 'asked' | 'accepted' | 'refused' = 'asked';

  merge(maintenanceBegins$, platform.resets$).subscribe(check.allowRestart);
  platform.resets$.subscribe(() => {
    // A server in maintenance may have ignored or refused it.
    if (conf && confState !== 'accepted') connection.send(conf);
  });

  function control(frame: ControlFrame): void {
    const { event, status, code } = frame;
    if (event === 'info') platform.read(frame);
    else if (event === 'conf' && status === 'OK') confState = 'accepted';
    else if (event === 'conf' || code === CONF_FAILED) {
      confState = 'refused';
      tell(frame, 'Bitfinex refused sequence numbers and checksums: a loss may go unnoticed');
    } else if (!read(frame) && event === 'error') tell(frame);
  }

  function route({ chanId, label, sequence }: DataFrame): string | undefined {
    const isNumbered = sequence !== undefined && sequenceNumbers && confState !== 'refused';
    const error = isNumbered && check.next(sequence);
    if (!error) return label === 'hb' ? undefined : topics.get(chanId);
    // One counter covers the socket, so any of its channels may have lost the frame.
    loss$.error(error);
    connection.drop(error);
    return undefined;
  }

  const stale = (): never => {
    throw new MillraceError('GAP', 'the venue is in maintenance');
  };
  const breaks$ = merge(loss$, maintenanceBegins$.pipe(map(stale)));
  return { connection, open, close, route, control, breaks$ };
}
