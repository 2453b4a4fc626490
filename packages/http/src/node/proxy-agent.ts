import * as http from 'node:http';
import * as https from 'node:https';
import { checkServerIdentity } from 'node:tls';
import { requireText } from '@millrace/core/provider';
import { Agent, type AgentConnectOpts } from 'agent-base';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import { invalid, parseUrl } from '../url.js';

/** A bare `host:port` means plain HTTP, as it does to curl. */
function parseProxyUrl(name: string, input: string): URL {
  const text = requireText(name, input);
  const url = parseUrl(text.includes('://') ? text : `http://${text}`);
  if (!url) throw invalid(`${name} must be like http://host:port`, 'SOCKS needs its own agent.');
  return url;
}

function proxyFromEnvironment(origin: string): URL | undefined {
  const found = getProxyForUrl(origin);
  if (!found) return undefined;
  // The library gives a bare address the scheme of the target, which no plain proxy speaks.
  const isAsTyped = Object.values(process.env).includes(found);
  return parseProxyUrl('The proxy variable', isAsTyped ? found : found.replace(/^\w+:\/\//, ''));
}

function route(request: http.ClientRequest, isSecure: boolean, fixed: URL | undefined): http.Agent {
  const origin = `${isSecure ? 'https' : 'http'}://${String(request.getHeader('host'))}`;
  const proxy = fixed ?? proxyFromEnvironment(origin);
  if (!proxy) return isSecure ? new https.Agent() : new http.Agent();
  // Many proxies tunnel only to port 443, so plain requests are forwarded instead.
  const needsTunnel = isSecure || request.hasHeader('upgrade');
  return needsTunnel ? new HttpsProxyAgent(proxy) : new HttpProxyAgent(proxy);
}

/**
 * An `agent` for sockets and HTTP alike, which goes through the proxy at `url`. Without one it
 * obeys `HTTP_PROXY`, `HTTPS_PROXY`, `ALL_PROXY` and `NO_PROXY`.
 */
export function createProxyAgent(url?: string): object {
  const fixed = url === undefined ? undefined : parseProxyUrl('The proxy URL', url);
  return new (class extends Agent {
    connect(request: http.ClientRequest, options: AgentConnectOpts): http.Agent {
      if (options.secureEndpoint) {
        // Left alone, the tunnel checks an IP address's certificate against the name "localhost".
        const name = options.servername || options.host || '';
        options.checkServerIdentity ??= (_, certificate) => checkServerIdentity(name, certificate);
      }
      return route(request, options.secureEndpoint, fixed);
    }
  })();
}
