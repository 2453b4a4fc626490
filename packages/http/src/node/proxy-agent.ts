// One `http.Agent` that takes both sockets and HTTP requests through a proxy.
import * as http from 'node:http';
import * as https from 'node:https';
import { checkServerIdentity } from 'node:tls';
import { requireText } from '@millrace/core/provider';
import { Agent, type AgentConnectOpts } from 'agent-base';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import { invalidInput } from '../failures.js';
import { parseUrl } from '../url.js';

/** A bare `host:port` means plain HTTP, as it does to curl. */
function parseProxyUrl(name: string, input: string): URL {
  const text = requireText(name, input);
  const url = parseUrl(text.includes('://') ? text : `http://${text}`);
  if (!url) {
    throw invalidInput(`${name} must be like http://host:port`, 'SOCKS needs its own agent.');
  }
  return url;
}

function proxyFromEnvironment(origin: string): URL | undefined {
  const found = getProxyForUrl(origin);
  if (!found) return undefined;
  // The library gives a bare address the scheme of the target, which no plain proxy speaks.
  // So a value that no variable holds is one to which it has added that scheme.
  const hadScheme = Object.values(process.env).includes(found);
  const asWritten = hadScheme ? found : found.replace(/^\w+:\/\//, '');
  return parseProxyUrl('The proxy variable', asWritten);
}

/** The agent for one request: direct, through a tunnel, or forwarded by the proxy. */
function agentFor(
  request: http.ClientRequest,
  isSecure: boolean,
  fixedProxy: URL | undefined,
): http.Agent {
  const origin = `${isSecure ? 'https' : 'http'}://${String(request.getHeader('host'))}`;
  const proxy = fixedProxy ?? proxyFromEnvironment(origin);
  if (!proxy) return isSecure ? new https.Agent() : new http.Agent();
  // Many proxies tunnel only to port 443, so plain requests are forwarded instead.
  const needsTunnel = isSecure || request.hasHeader('upgrade');
  return needsTunnel ? new HttpsProxyAgent(proxy) : new HttpProxyAgent(proxy);
}

/** Left alone, a tunnel checks the certificate of an IP address against the name "localhost". */
function checkCertificateAgainstTarget(options: AgentConnectOpts): void {
  if (!options.secureEndpoint) return;
  const target = options.servername || options.host || '';
  options.checkServerIdentity ??= (_host, certificate) => checkServerIdentity(target, certificate);
}

/**
 * An `agent` for sockets and HTTP alike, which goes through the proxy at `url`. Without one it
 * obeys `HTTP_PROXY`, `HTTPS_PROXY`, `ALL_PROXY` and `NO_PROXY`.
 */
export function createProxyAgent(url?: string): object {
  const fixedProxy = url === undefined ? undefined : parseProxyUrl('The proxy URL', url);

  class ProxyAgent extends Agent {
    connect(request: http.ClientRequest, options: AgentConnectOpts): http.Agent {
      checkCertificateAgainstTarget(options);
      return agentFor(request, options.secureEndpoint, fixedProxy);
    }
  }
  return new ProxyAgent();
}
