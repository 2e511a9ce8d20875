/** The worker that reads one XLSForm with the importer module (wasm/importer/form.go). */

import importerUrl from "wasm:importer";
import { connect } from "../peer/bridge.ts";

const call = connect(fetch(importerUrl));

addEventListener("message", async ({ data: { file, limits } }: MessageEvent<{ file: File; limits: object }>) => {
  try {
    postMessage({ forms: await call("xlsform", limits, { data: [new Uint8Array(await file.arrayBuffer())] }) });
  } catch (error) {
    const { code = "internal", message } = error as Error & { code?: string };
    postMessage({ code, message });
  }
});
