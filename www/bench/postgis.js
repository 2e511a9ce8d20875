// Debian's PostGIS, as installed, with one table and a GiST index.

import { execFileSync } from "node:child_process";
import { createReadStream, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import pg from "pg";
import { cached } from "./cache.js";

const versions = "/usr/lib/postgresql";
const rowsAtOnce = 20_000;

/** PostgreSQL refuses to be root, which everyone is in the namespace. */
function command(name, ...args) {
  if (!existsSync(versions)) throw new Error("PostgreSQL is missing: apt install postgresql postgis");
  const program = join(versions, readdirSync(versions).sort().at(-1), "bin", name);
  return ["unshare", "--map-user=1000", "--map-group=1000", program, ...args];
}

async function load(client, { name, geojson }) {
  await client.query(`begin; create extension if not exists postgis; drop table if exists ${name};
    create table ${name} (id integer, geometry geometry(Geometry, 4326), properties json)`);
  const insert = (rows) =>
    client.query(
      `insert into ${name} select (f->>'id')::integer, ST_GeomFromGeoJSON(f->>'geometry'), f->'properties'
       from json_array_elements($1::json) f`,
      [`[${rows.join()}]`],
    );
  const rows = [];
  for await (const line of createInterface(createReadStream(geojson))) {
    if (line.startsWith('{"type":"Feature",')) rows.push(line.replace(/,$/, ""));
    if (rows.length === rowsAtOnce) await insert(rows.splice(0));
  }
  await insert(rows);
  await client.query(`create index ${name}_place on ${name} using gist (geometry);
    cluster ${name} using ${name}_place; analyze ${name}; commit`);
}

/** Gives `query(bbox)`, which gives a FeatureCollection as text, and the server's `version`. */
export async function startPostgis(scene, set) {
  const home = await cached("postgres", (path) => {
    const [program, ...args] = command("initdb", "--no-sync", "-E", "UTF8", "--locale=C", "-U", "bench", path);
    execFileSync(program, args, { stdio: "pipe" });
  });
  const server = await scene.process(command("postgres", "-D", home, "-k", home, "-h", "", "-c", "jit=off"));
  await server.printed(/ready to accept/);
  const client = new pg.Client({ host: home, user: "bench", database: "postgres" });
  await client.connect();
  scene.atEnd(() => client.end().then(() => server.stop("SIGINT")));
  const one = async (...query) => Object.values((await client.query(...query)).rows[0])[0];
  const present = await one("select to_regclass($1)", [set.name]);
  if (!present || Number(await one(`select count(*) from ${set.name}`)) !== set.count) await load(client, set);

  const text = `select string_agg('{"type":"Feature","id":' || id || ',"geometry":' || ST_AsGeoJSON(geometry, 20)
      || ',"properties":' || properties || '}', ',')
    from ${set.name} where ST_Intersects(geometry, ST_MakeEnvelope($1, $2, $3, $4, 4326))`;
  return {
    version: await one("select postgis_lib_version()"),
    query: async (values) =>
      `{"type":"FeatureCollection","features":[${(await one({ name: "window", text, values })) ?? ""}]}`,
  };
}
