// The network: a visitor's host beside the namespace of the servers and the other peers, and the shaping between them.

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { onPath } from "../test/harness.js";
import { Host } from "../test/network/lab.js";

export const homeAddress = "10.77.0.1";
const visitorAddress = "10.77.1.2";

export const links = {
  bare: null,
  shaped: { roundTripMs: 40, megabits: 10 },
  // With no rate, what this link adds to a time is its round trips.
  distant: { roundTripMs: 100, megabits: 0 },
};

const ip = (...commands) => execFileSync(onPath("ip"), ["-batch", "-"], { input: commands.join("\n") });

/** Gives `{host, use(link)}`. A shaped link also delays the packets between peers in the home namespace. */
export async function startNetwork(scene, shaper) {
  const host = await Host.start(scene);
  ip(
    `link add name visitor type veth peer name eth netns ${host.pid}`,
    // An IPv6 address would turn up a second later, and Chromium drops its downloads when the network changes.
    "link set visitor addrgenmode none",
    "link set visitor up",
    `route add ${visitorAddress} dev visitor src ${homeAddress}`,
    // The rules that lead into a shaper have to come before delivery to this host itself.
    "rule add pref 30 lookup local",
    "rule delete pref 0",
  );
  host.ip(
    `address add ${visitorAddress}/24 dev eth`,
    "link set eth addrgenmode none",
    "link set eth up",
    `route add default via ${homeAddress} dev eth onlink`,
  );
  // A packet that the kernel has matched to its socket early is dropped, not forwarded.
  const settings = {
    ip_forward: 1,
    ip_early_demux: 0,
    "conf/all/accept_local": 1,
    "conf/all/rp_filter": 0,
    "conf/default/rp_filter": 0,
  };
  for (const [name, value] of Object.entries(settings)) writeFileSync(`/proc/sys/net/ipv4/${name}`, String(value));

  const rules = { bare: [] };
  for (const [name, { roundTripMs, megabits }] of Object.entries(links).filter(([, link]) => link)) {
    const flags = [`-device=${name}`, `-round-trip=${roundTripMs}ms`, `-megabits=${megabits}`];
    await (await scene.process([shaper, ...flags, `-visitor=${visitorAddress}`])).printed(/ready/);
    ip(
      `link set ${name} addrgenmode none`,
      `link set ${name} up txqueuelen 10000`,
      `route add default dev ${name} src ${homeAddress} table ${roundTripMs}`,
      `rule add pref 10 iif ${name} lookup local`,
      `rule add pref 11 iif ${name} lookup main`,
    );
    rules[name] = ["tcp", "udp"].map((kind) => `pref 20 to 10.77.0.0/16 ipproto ${kind} lookup ${roundTripMs}`);
  }

  let current = "bare";
  function use(link) {
    ip(...rules[current].map((rule) => `rule delete ${rule}`), ...rules[link].map((rule) => `rule add ${rule}`));
    current = link;
  }
  scene.atEnd(async () => use("bare"));
  return { host, use };
}
