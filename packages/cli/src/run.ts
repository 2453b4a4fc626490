import { type Client, type ConnectionOptions, MillraceError } from '@millrace/core';
import { createRedactor } from '@millrace/core/provider';
import type { RestOptions } from '@millrace/http';
import { type Observable, Subject, takeUntil, takeWhile } from 'rxjs';
import { connectionOptions } from './connection.js';
import { createEnvironment } from './environment.js';
import type { Flags } from './flags.js';
import { type Entry, print } from './print.js';
import { type Recording, startRecording } from './recording.js';
import { report } from './report.js';
import { say } from './terminal.js';

/** A command line, with its `{env:NAME}`s replaced. */
export interface Invocation<F> {
  readonly args: string[];
  readonly flags: F;
  /** What every client takes. */
  readonly connection: ConnectionOptions & RestOptions;
  /** Reads a variable that must be set. Call it before creating the client, which then masks it. */
  readonly secret: (name: string) => string;
  /** Writes a line to stderr with secrets masked, unless `--quiet` is given. */
  readonly inform: (line: string) => void;
}

/** What a command prints. It may first have to load a module or read a file. */
export type Output = Observable<Entry> | Promise<Observable<Entry>>;

/** What one command does: it makes a client, and says what to print from it. */
export interface Job<C extends Client, F> {
  readonly open: (invocation: Invocation<F>) => C | Promise<C>;
  readonly output: (client: C, invocation: Invocation<F>) => Output;
}

/** How often a server that has never answered is tried, unless `--max-retries` is given. */
export const FIRST_ATTEMPTS = 3;

/** Connects, prints lines and reports on stderr until the end, then releases everything. */
export async function run<C extends Client, F extends Flags>(
  commandLine: Pick<Invocation<F>, 'args' | 'flags'>,
  job: Job<C, F>,
): Promise<void> {
  const { secret, secrets, expand } = createEnvironment();
  const { add: addSecrets, redact } = createRedactor();
  /** Failures from outside the stream, such as of the recording, end the command through this. */
  const failures$ = new Subject<never>();
  const onError = (error: MillraceError): void => failures$.error(error);
  let recording: Recording = {};
  let client: C | undefined;
  try {
    const { args, flags } = expand(commandLine);
    recording = await startRecording(flags, secrets, onError);
    const { trace, http } = recording;
    const connection = { ...(await connectionOptions(flags)), trace, http, secrets };
    const inform = (line: string): void => {
      if (!flags.quiet) say(redact(line));
    };
    const invocation = { args, flags, connection, secret, inform };
    client = await job.open(invocation);
    // The job reads its keys as it opens the client, so only now are all secrets known.
    addSecrets(...secrets);
    const entries$ = await job.output(client, invocation);
    const connectFailure = watchFirstConnection(client, flags, onError);
    const reporting = report(client, flags.quiet ?? false, redact);
    // After giving up, the report must not go on to announce a retry that will never be made.
    failures$.subscribe({ error: () => reporting.unsubscribe() });
    await print(entries$.pipe(takeUntil(failures$)), flags);
    // Without this, a short --duration would make an unreachable server look like a quiet one.
    // An exit code that is already set comes from a signal, which is no failure to connect.
    const failure = connectFailure();
    if (failure && !process.exitCode) throw failure;
  } catch (error) {
    // The failure may have come before the secrets were added above.
    addSecrets(...secrets);
    throw redact(error);
  } finally {
    client?.close();
    recording.close?.();
  }
}

/**
 * A server that has never answered is more likely a typo than an outage, so it gets few attempts.
 * The result gives the latest failure for as long as no connection has opened.
 */
function watchFirstConnection(
  client: Client,
  { url, maxRetries }: Flags,
  giveUp: (error: MillraceError) => void,
): () => MillraceError | undefined {
  const urlCount = url?.length ?? 1;
  const maxAttempts = maxRetries === undefined ? FIRST_ATTEMPTS * urlCount : Infinity;
  let failure: MillraceError | undefined;
  client.status$.pipe(takeWhile(({ state }) => state !== 'open', true)).subscribe((status) => {
    if (status.state === 'open') {
      failure = undefined;
    } else if (status.state === 'connecting') {
      failure ??= new MillraceError('TIMEOUT', 'The server had not answered by the end');
    } else if (status.state === 'reconnecting') {
      failure = status.error;
      if (status.attempt >= maxAttempts) giveUp(failure);
    }
  });
  return () => failure;
}
