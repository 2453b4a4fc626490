import { describe, expect, it } from 'vitest';
import { httpOptionsOf } from './index.js';

describe('httpOptionsOf', () => {
  const agent = {};

  it("lays the socket's settings over the provider's, and `http` over both", () => {
    const rate = { count: 1, perMs: 1 };
    const own = { rate, timeoutMs: 1, maxInFlight: 1, secrets: ['key'], retry: { maxRetries: 7 } };
    const options = {
      agent,
      requestTimeoutMs: 2,
      maxInFlight: 2,
      secrets: ['mine'],
      headers: { a: 'b' },
      retry: { initialDelayMs: 2, maxDelayMs: 2, maxRetries: Infinity },
      http: { timeoutMs: 3, rate: undefined, retry: { maxDelayMs: 3 } },
    };
    expect(httpOptionsOf(options, own)).toEqual({
      agent,
      rate,
      timeoutMs: 3,
      maxInFlight: 2,
      secrets: ['key', 'mine'],
      retry: { initialDelayMs: 2, maxDelayMs: 3, maxRetries: 7 },
    });
  });

  it("lets `http` turn retries off, and put a fetch in place of the socket's agent", () => {
    const http = { fetch, retry: false } as const;
    expect(httpOptionsOf({ agent, http })).toEqual({ ...http, secrets: [] });
  });

  it('names a setting that does not exist', () => {
    expect(() => httpOptionsOf({ http: { baseUrl: 'x' } as never })).toThrow(/http.baseUrl is not/);
  });
});
