export { createCookieJar } from './cookie-jar.js';
export { createProxyAgent } from './proxy-agent.js';
