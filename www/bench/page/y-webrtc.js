// y-webrtc as shipped, which sends a late joiner the whole state as one message.

import { WebrtcProvider } from "y-webrtc";
import * as Y from "yjs";

const doc = new Y.Doc();
const features = doc.getMap("features");

window.enter = (room, signaling, stun, given = []) => {
  for (const feature of given) features.set(String(feature.id), feature);
  new WebrtcProvider(room, doc, { signaling: [signaling], peerOpts: { config: { iceServers: [{ urls: stun }] } } });
};

window.arrival = (count) =>
  new Promise((resolve) => features.observe(() => features.size === count && resolve(performance.now())));
