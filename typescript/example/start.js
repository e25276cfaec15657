// Generates the page's module, starts the Rust server, and serves the page on loopback.

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";

import { buildSync } from "esbuild";

import { built, generate, root } from "../tools.js";

const here = (name) => join(import.meta.dirname, name);

const cargo = ["build", "--workspace", "--all-features", "--bin", "pack-io", "--example", "weather_page"];
if (spawnSync("cargo", cargo, { cwd: root, stdio: "inherit" }).status !== 0) process.exit(1);
generate("day", readFileSync(here("day.json")));
const [script] = buildSync({ entryPoints: [here("page.ts")], bundle: true, format: "esm", write: false }).outputFiles;

// npm runs this in its own folder.
const files = process.argv.slice(2).map((path) => resolve(process.env.INIT_CWD ?? ".", path));
const server = spawn(built("examples/weather_page"), files, { stdio: ["ignore", "pipe", "inherit"] });
server.on("exit", (code) => process.exit(code ?? 0));
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => server.kill());
const lines = createInterface(server.stdout);
const [address] = await once(lines, "line");
lines.on("line", console.log);

const page = readFileSync(here("index.html"), "utf8").replace("<h1>", `<body data-server="${address}"><h1>`);
const http = createServer(({ url }, response) => {
  const [type, body] = url === "/page.js" ? ["text/javascript", script.text] : ["text/html", page];
  response.writeHead(200, { "content-type": type }).end(body);
});
http.listen(0, "127.0.0.1", () => console.log(`Open http://127.0.0.1:${http.address().port}/`));
