/** Runs before a measured page's own scripts, and gives it `window.probe`. */
export function probe() {
  const probe = { receivedBytes: 0, longestTaskMs: 0 };
  window.probe = probe;

  const { createDataChannel } = RTCPeerConnection.prototype;
  RTCPeerConnection.prototype.createDataChannel = function (...args) {
    const channel = createDataChannel.apply(this, args);
    channel.addEventListener("message", ({ data }) => {
      probe.receivedBytes += data.byteLength ?? 0;
    });
    return channel;
  };

  const { instantiateStreaming } = WebAssembly;
  WebAssembly.instantiateStreaming = async (...args) => {
    const loaded = await instantiateStreaming(...args);
    probe.memory = loaded.instance.exports.mem;
    return loaded;
  };

  new PerformanceObserver((tasks) => {
    for (const { duration } of tasks.getEntries()) probe.longestTaskMs = Math.max(probe.longestTaskMs, duration);
  }).observe({ type: "longtask" });

  /** Times an answer. Its digest covers every id, coordinate and property, and not their order. */
  probe.time = async (ask) => {
    const [bytesBefore, began] = [probe.receivedBytes, performance.now()];
    const features = await ask();
    const endedAt = performance.now();
    let sum = 0;
    for (const { id, geometry, properties } of features) {
      const text = JSON.stringify([id, geometry.type, geometry.coordinates, properties]);
      let hash = 0;
      for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 16777619);
      sum += hash >>> 0;
    }
    const digest = `${features.length} features, sum ${sum}`;
    return { ms: endedAt - began, endedAt, bytes: probe.receivedBytes - bytesBefore, digest };
  };

  probe.query = async (bbox) => {
    const { features, complete } = await window.quadring.query({ bbox });
    if (!complete) throw new Error(`the answer for ${bbox} is incomplete`);
    return features;
  };
}

/** Runs before the page: keeps it from reading its own view, which no baseline has. Only that watch has a limit. */
export function withoutView() {
  let api;
  Object.defineProperty(window, "quadring", {
    get: () => api,
    set(started) {
      const { watch } = started;
      api = Object.assign(started, { watch: (area, onChange) => (area.limit ? () => {} : watch(area, onChange)) });
    },
  });
}
