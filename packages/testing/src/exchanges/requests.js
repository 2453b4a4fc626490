/** Calls `handle` with each frame that is a JSON object. Exchanges ignore any other. */
export function onJson(peer, handle) {
    peer.text$.subscribe((text) => {
        let request;
        try {
            request = JSON.parse(text);
        }
        catch {
            return;
        }
        if (typeof request === 'object' && request)
            handle(request);
    });
}
/** Any page may read the reply, so that a browser can use a simulator. */
export function replyJson(response, status, body) {
    const headers = { 'Content-Type': 'application/json', 'Access-Control-Allow-Origin': '*' };
    response.writeHead(status, headers).end(JSON.stringify(body));
}
