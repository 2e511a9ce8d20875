import { refreshStatus } from "./status.ts";
import { codeOf } from "./toast.ts";

/** A write that no holder has confirmed yet is still on this device, and goes out when it can. */
export async function written(write: Promise<unknown>) {
  try {
    await write;
  } catch (error) {
    if (codeOf(error) !== "not-held") throw error;
  } finally {
    await refreshStatus();
  }
}
