"""A scripted server on the `websockets` library. Usage: server.py [CERT KEY]. Prints its port."""

import asyncio
import json
import ssl
import sys

import websockets


async def serve(socket, *_):
    async for frame in socket:
        if isinstance(frame, bytes):
            await socket.send([frame[i : i + 3] for i in range(0, len(frame), 3)])
            continue
        order = json.loads(frame)
        if order["do"] == "fragment":
            text = json.dumps(order["value"], ensure_ascii=False)
            await socket.send([text[i : i + 7] for i in range(0, len(text), 7)])
        elif order["do"] == "describe":
            names = [extension.name for extension in socket.extensions]
            await socket.send(json.dumps({"extensions": names, "protocol": socket.subprotocol}))
        elif order["do"] == "ping":
            await (await socket.ping(b"are you there"))
            await socket.send('"ponged"')
        elif order["do"] == "wait":
            await asyncio.sleep(order["seconds"])
            await socket.send('"waited"')
        elif order["do"] == "close":
            await socket.close(order["code"], "as ordered")


async def main():
    context = None
    if len(sys.argv) > 1:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(sys.argv[1], sys.argv[2])
    options = {"ssl": context, "subprotocols": ["two"], "ping_interval": None}
    async with websockets.serve(serve, "127.0.0.1", 0, **options) as server:
        print(next(iter(server.sockets)).getsockname()[1], flush=True)
        await asyncio.Future()


asyncio.run(main())
