/** The network view's questions, put to this tab's peer or to a simulated one. */

import type { Network } from "../api.ts";
import type { Call } from "./bridge.ts";

export const networkOf = (call: Call): Network => ({
  inspect: () => call("inspect"),
  locate: (key) => call("locate", { key }),
  trace: (selection) => call("trace", selection),
  lookUp: () => call("lookUp"),
  dropOut: (seconds) => call("dropOut", { seconds }),
});
