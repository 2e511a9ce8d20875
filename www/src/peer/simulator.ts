/** The worker that runs a simulated map. */

import simulatorUrl from "wasm:simulator";
import { connect } from "./bridge.ts";

const call = connect(fetch(simulatorUrl));

addEventListener("message", ({ data: { method, args, data }, ports: [port] }: MessageEvent) => {
  call(method, args, { data }).then(
    (result) => port?.postMessage({ result }),
    ({ code = "internal", message }) => port?.postMessage({ code, message }),
  );
});
