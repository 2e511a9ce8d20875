/** A simulated map in a worker. */

import type { Feature } from "geojson";
import type { MapFeature, Simulation } from "../api.ts";
import { type Call, failure } from "./bridge.ts";
import { networkOf } from "./network.ts";
import workerUrl from "./simulator.ts?worker";

export async function simulate(peers: number, features: Feature[]): Promise<Simulation> {
  const worker = new Worker(workerUrl, { type: "module" });
  const { promise: ended, reject: end } = ending();
  worker.addEventListener("error", () => end(failure("internal", "the simulator could not be loaded")));
  const call: Call = (method, args, { data } = {}) =>
    Promise.race([
      ended,
      new Promise<never>((resolve, reject) => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = ({ data: { result, code, message } }) => {
          port1.close();
          if (code) reject(failure(code, message));
          else resolve(result);
        };
        worker.postMessage({ method, args, data }, [port2]);
      }),
    ]);
  const stop = (): void => {
    worker.terminate();
    end(failure("cancelled", "the simulation was stopped"));
  };
  try {
    const data = JSON.stringify({ type: "FeatureCollection", features });
    return { ...networkOf(call), features: await call<MapFeature[]>("start", { peers }, { data }), stop };
  } catch (error) {
    stop();
    throw error;
  }
}

function ending(): { promise: Promise<never>; reject: (error: Error) => void } {
  let reject = (_: Error): void => {};
  const promise = new Promise<never>((_, fail) => {
    reject = fail;
  });
  promise.catch(() => {});
  return { promise, reject };
}
