// Servers that share one throwaway PostgreSQL.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const LVF = process.env.LVF ?? fileURLToPath(new URL("../../target/debug/lvf", import.meta.url));
const DEBIAN = "/usr/lib/postgresql";

function postgresPrograms() {
  const debian = existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, "bin")) : [];
  const folders = [process.env.POSTGRES_BIN ?? [], process.env.PATH.split(delimiter), debian].flat();
  const initdb = folders.map((folder) => join(folder, "initdb")).find(existsSync);
  assert.ok(initdb, "install PostgreSQL, or name the folder of its programs in POSTGRES_BIN");
  return dirname(realpathSync(initdb));
}

async function freePort() {
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const { port } = listener.address();
  await once(listener.close(), "close");
  return port;
}

/** An empty database. `lvf` runs a command on it, and `serve` starts a server and gives its URL. */
export async function startPostgres() {
  const [programs, folder, port] = [postgresPrograms(), mkdtempSync(join(tmpdir(), "lvf-")), await freePort()];
  chmodSync(folder, 0o777);
  // PostgreSQL refuses to run as root.
  const asItsUser = process.getuid() === 0 ? ["runuser", "-u", "postgres", "--"] : [];
  const run = (program, ...rest) => {
    const [command, ...options] = [...asItsUser, join(programs, program), "-D", "data", ...rest];
    execFileSync(command, options, { cwd: folder, stdio: "ignore" });
  };
  run("initdb", "-U", "lvf", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync");
  const settings = `-p ${port} -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c fsync=off`;
  run("pg_ctl", "start", "-l", "log", "-o", settings);
  const [env, servers] = [{ DATABASE_URL: `postgres://lvf@127.0.0.1:${port}/postgres` }, []];
  const stop = () => {
    for (const server of servers) server.kill();
    if (existsSync(folder)) run("pg_ctl", "stop", "-m", "immediate");
    rmSync(folder, { recursive: true, force: true });
  };
  process.on("exit", stop);
  const lvf = (...options) => execFileSync(LVF, options, { env, cwd: folder, encoding: "utf8", stdio: "pipe" }).trim();
  async function serve() {
    const server = spawn(LVF, ["serve", "--listen", "127.0.0.1:0"], { env, stdio: ["ignore", "pipe", "ignore"] });
    servers.push(server);
    const [greeting] = await once(createInterface({ input: server.stdout }), "line");
    const url = greeting.match(/http:\/\/[\d.:]+/)[0];
    while (!(await fetch(`${url}/health/ready`)).ok) await new Promise((resolve) => setTimeout(resolve, 50));
    return url;
  }
  return { folder, lvf, serve, stop };
}
