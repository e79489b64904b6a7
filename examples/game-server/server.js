// The authority on a level's ground, without Babylon. A client gives /level to a TerrainComponent and /edits to
// TerrainEditor.load, and then has the same heights to the bit. Ctrl+C saves the edits.
import fs from "node:fs";
import http from "node:http";
import { json } from "node:stream/consumers";
import { loadGroundAsync, TerrainError } from "babylon-terrain/core";

const EDITS = new URL("level.edits", import.meta.url);
const level = fs.readFileSync(new URL("level.json", import.meta.url));
const ground = await loadGroundAsync(level, { edits: fs.existsSync(EDITS) ? fs.readFileSync(EDITS) : undefined });

const routes = {
  "GET /level": () => level,
  "GET /edits": () => ground.save(),
  "GET /height": (query) => JSON.stringify(ground.heightAt(Number(query.get("x")), Number(query.get("z")))),
  "POST /stroke": async (_query, request) => JSON.stringify(ground.apply(await json(request))),
};

const server = http.createServer(async (request, response) => {
  try {
    const { pathname, searchParams } = new URL(request.url, "http://127.0.0.1");
    const route = routes[`${request.method} ${pathname}`];
    if (route) response.end(await route(searchParams, request));
    else response.writeHead(404).end();
  } catch (error) {
    response.writeHead(error instanceof TerrainError || error instanceof SyntaxError ? 400 : 500).end(error.message);
  }
});
server.listen(Number(process.env.PORT ?? 8080), "127.0.0.1", () =>
  console.log(`http://127.0.0.1:${server.address().port}`),
);

process.once("SIGINT", () => {
  fs.writeFileSync(EDITS, ground.save());
  server.close().closeAllConnections();
});
