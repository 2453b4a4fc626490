import { stringifyJson } from '@millrace/core';
import { Observable } from 'rxjs';
import { serverError } from '../requests/server-error.js';
import { controlKind } from './control-frames.js';
import { reportPossibleLoss, type StreamConnection, type StreamPlan } from './plan.js';

/**
 * Reads one connection: records go to `onRecord`, and acknowledgements become notices.
 * The result emits nothing, and errors when the stream must end.
 */
export function readFrames(
  plan: StreamPlan<unknown>,
  { connection, filterState }: StreamConnection,
  onRecord: (rawRecord: unknown) => void,
): Observable<never> {
  const { name, notify, split } = plan;
  let connectionHasDelivered = false;

  function handleErrorFrame(frame: unknown): void {
    const error = serverError(`Allium sent an error on ${name}`, frame);
    // Before any record, the error can only be about the filter or `start`, so no data will come.
    if (!filterState.isAccepted && !error.retryable) throw error;
    if (connectionHasDelivered) {
      reportPossibleLoss(plan, filterState, error.message);
    } else {
      // This connection may never start, but the same request can work on another.
      connection.drop(Object.assign(error, { retryable: true }));
    }
  }

  function handleFrame(frame: unknown): void {
    const kind = controlKind(frame);
    if (kind === 'error') {
      handleErrorFrame(frame);
    } else if (kind === 'ack') {
      notify({ type: 'info', stream: name, message: stringifyJson(frame) });
    } else {
      filterState.isAccepted = true;
      connectionHasDelivered = true;
      for (const rawRecord of split(frame)) onRecord(rawRecord);
    }
  }

  return new Observable((subscriber) =>
    connection.messages$.subscribe((frame) => {
      try {
        handleFrame(frame);
      } catch (error) {
        subscriber.error(error);
      }
    }),
  );
}
