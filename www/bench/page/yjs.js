// Baseline B: one tab sends a Yjs document's whole state to another, in chunks over a data channel.

import * as Y from "yjs";
import { meets } from "./meets.js";

const chunkBytes = 16 << 10;
const bufferBytes = 1 << 20;
const next = (target, name) => new Promise((resolve) => target.addEventListener(name, resolve, { once: true }));

function connect() {
  const connection = new RTCPeerConnection({
    iceServers: [{ urls: new URLSearchParams(location.search).get("stun") }],
  });
  const channel = connection.createDataChannel("state", { negotiated: true, id: 0 });
  Object.assign(channel, { binaryType: "arraybuffer", bufferedAmountLowThreshold: bufferBytes / 2 });
  async function describe() {
    await connection.setLocalDescription();
    while (connection.iceGatheringState !== "complete") await next(connection, "icegatheringstatechange");
    return connection.localDescription.toJSON();
  }
  return { connection, channel, describe };
}

/** The sender has its state encoded already, which costs the receiver no time. */
window.hold = async () => {
  const state = new Uint8Array(await (await fetch("state.yjs")).arrayBuffer());
  window.accept = async (offer) => {
    const { connection, channel, describe } = connect();
    window.hangUp = () => connection.close();
    channel.onopen = async () => {
      channel.send(String(state.length));
      for (let sent = 0; sent < state.length; sent += chunkBytes) {
        if (channel.bufferedAmount > bufferBytes) await next(channel, "bufferedamountlow");
        channel.send(state.subarray(sent, sent + chunkBytes));
      }
    };
    await connection.setRemoteDescription(offer);
    return describe();
  };
};

async function receive() {
  const { connection, channel, describe } = connect();
  const state = new Promise((resolve) => {
    let [bytes, filled] = [undefined, 0];
    channel.onmessage = ({ data }) => {
      if (bytes) {
        bytes.set(new Uint8Array(data), filled);
        filled += data.byteLength;
      }
      bytes ??= new Uint8Array(Number(data));
      if (filled === bytes.length) resolve(bytes);
    };
  });
  const reply = await fetch("offer", { method: "POST", body: JSON.stringify(await describe()) });
  await connection.setRemoteDescription(await reply.json());
  const doc = new Y.Doc();
  Y.applyUpdate(doc, await state);
  return [...doc.getMap("features").values()];
}

let all;
window.answer = async (bbox) => {
  all ??= receive();
  return (await all).filter(({ geometry }) => meets(geometry, bbox));
};
