// The documented nginx configuration, with TLS and a sub-path, in front of two relays that share a NATS server.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { test } from "node:test";
import { newFolder, onPath, startRelay, until } from "../harness.js";
import { Scene } from "./scene.js";
import { exchange, selfTest } from "./tabs.js";

const [nginx, nats] = [onPath("nginx"), onPath("nats-server")];
const skip = !(nginx && nats) && "needs nginx and nats-server: apt install nginx-light nats-server";

test("tabs that nginx sends to different relays form one ring", { skip }, async (t) => {
  const scene = new Scene(t);
  await (await scene.process([nats, "--addr", "127.0.0.1"])).printed(/Server is ready/);
  // With room for one member each, the two tabs cannot end up at one relay.
  const args = "--nats nats://127.0.0.1:4222 --base-path /map --trusted-proxy 127.0.0.1 --max-per-map 1";
  for (const port of [8081, 8082]) await scene.startRelay({ port, args: args.split(" ") });
  const certified = await startRelay({ args: ["--tls-self-signed"] });
  await certified.stop();

  const folder = newFolder();
  const site = readFileSync(resolve(import.meta.dirname, "../../../docs/examples/nginx.conf"), "utf8");
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path temp;`);
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; master_process off; user root; pid pid; events {}
    http { access_log off; ${temporary.join("")} ${site.replaceAll("/etc/ssl/map", join(certified.state, "self-signed"))} }`,
  );
  await scene.process([nginx, "-p", folder, "-c", "nginx.conf"]);
  await until("nginx", () => fetch("http://127.0.0.1:443").catch(() => false));

  scene.link = "https://10.77.0.1/map";
  const tabs = await scene.ring(2, { ignoreHTTPSErrors: true });
  await exchange(tabs);
  assert.deepEqual(await selfTest(tabs[0]), { relay: true, stun: true, turn: null, peers: true });
});
