/** The worker that runs the importer. Each call, and each write that it asks for, comes with its own port. */

import importerUrl from "wasm:importer";
import { connect } from "../peer/bridge.ts";

const call = connect(fetch(importerUrl));

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** A file that may be too large for memory, and the block of it that was read last. */
let held = new Blob();
let block = { start: 0, bytes: new Uint8Array() };
const blockBytes = 2 ** 20;

/** Gives the cause instead if the file cannot be read. */
function slice(start: number, length: number): Uint8Array | string {
  try {
    if (start < block.start || start + length > block.start + block.bytes.length) {
      const part = held.slice(start, start + Math.max(length, blockBytes));
      block = { start, bytes: new Uint8Array(new FileReaderSync().readAsArrayBuffer(part)) };
    }
    return block.bytes.subarray(start - block.start, start - block.start + length);
  } catch (error) {
    return String(error);
  }
}

/** The page draws a frame for each report, on the thread that it shares with the peer. */
const progressMs = 200;
let reportedAt = -Infinity;

function progress(fraction: number) {
  if (fraction < 1 && performance.now() - reportedAt < progressMs) return;
  reportedAt = performance.now();
  postMessage(fraction);
}

// Go calls these directly: reading never yields, so news by way of the bridge would come only at its end.
Object.assign(globalThis, { quadringProgress: progress, quadringSlice: slice });

const bytesOf = async (blob: Blob) => new Uint8Array(await blob.arrayBuffer());

addEventListener("message", async ({ data: { method, args, blobs }, ports: [port] }: MessageEvent) => {
  function onNews(kind: string, details: string, buffers: Uint8Array[], reply: (answer: unknown) => void) {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = ({ data }) => {
      port1.close();
      reply(data);
    };
    port?.postMessage({ write: { kind, details: JSON.parse(details), buffers } }, [port2]);
  }
  try {
    if (method === "openExport") held = blobs.pop();
    const result = await call(method, args, { data: await Promise.all(blobs.map(bytesOf)), onNews });
    port?.postMessage({ result: result instanceof Uint8Array ? new Blob([result.slice()]) : result });
  } catch (error) {
    const { code = "internal", message } = error as Error & { code?: string };
    port?.postMessage({ code, message });
  }
});
