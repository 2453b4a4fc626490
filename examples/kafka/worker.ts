// Turns logs into transfers. Run as many as the topic has partitions.
import type { EvmLog } from '@millrace/evm';
import { filter, map } from 'rxjs';
import { connect, isErc20, LOGS, supervise, toTransfer, TRANSFERS } from './shared.js';

const kafka = connect();
supervise('worker', kafka);

const transfers$ = kafka
  .stream<EvmLog>(LOGS, { groupId: 'workers' })
  .pipe(filter(isErc20), map(toTransfer));

// A log is committed once Kafka has acknowledged its transfer.
transfers$.pipe(kafka.publish(TRANSFERS, { key: ({ to }) => to })).subscribe();
