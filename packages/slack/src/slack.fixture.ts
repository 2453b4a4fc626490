import type { MillraceError } from '@millrace/core';
import { watch } from '@millrace/support';
import { owned } from '@millrace/support/vitest';
import { type SlackSimulatorOptions, startSlackSimulator } from '@millrace/testing';
import type { Observable } from 'rxjs';
import { createSlack, type SlackOptions } from './index.js';

export const UNLIMITED = { count: 1000, perMs: 1 };

export async function setUp(options: SlackOptions = {}, settings: SlackSimulatorOptions = {}) {
  const sim = owned(await startSlackSimulator({ postRate: UNLIMITED, ...settings }));
  const { baseUrl, token, appToken } = sim;
  const retry = { initialDelayMs: 1 };
  const quick = { postRate: UNLIMITED, retry };
  const slack = owned(createSlack({ baseUrl, token, appToken, ...quick, ...options }));
  return {
    sim,
    slack,
    requests: watch(sim.requests$),
    peers: watch(sim.peers$),
    notices: watch(slack.notices$),
    statuses: watch(slack.status$),
  };
}

export const failureOf = async (source: Observable<unknown>) =>
  (await watch(source).ended) as MillraceError;
