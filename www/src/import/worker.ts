/** The worker that runs the importer. Each call, and each write that it asks for, comes with its own port. */

import importerUrl from "wasm:importer";
import { connect } from "../peer/bridge.ts";

const call = connect(fetch(importerUrl));

// Go calls this directly: reading never yields, so news by way of the bridge would come only at its end.
Object.assign(globalThis, { quadringProgress: (fraction: number) => postMessage(fraction) });

const bytesOf = async (blob: Blob) => new Uint8Array(await blob.arrayBuffer());

addEventListener("message", async ({ data: { method, args, blobs }, ports: [port] }: MessageEvent) => {
  function onNews(kind: string, details: string, buffers: Uint8Array[], reply: (answer: string) => void) {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = ({ data }) => {
      port1.close();
      reply(data);
    };
    port?.postMessage({ write: { kind, details: JSON.parse(details), buffers } }, [port2]);
  }
  try {
    const result = await call(method, args, { data: await Promise.all(blobs.map(bytesOf)), onNews });
    port?.postMessage({ result: result instanceof Uint8Array ? new Blob([result.slice()]) : result });
  } catch (error) {
    const { code = "internal", message } = error as Error & { code?: string };
    port?.postMessage({ code, message });
  }
});
