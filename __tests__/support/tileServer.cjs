// Tile sets made from formulas, and a server that misbehaves on demand: for tests and the benchmark.
const http = require("node:http");
const { PNG } = require("pngjs");

const ENCODE = { terrarium: (height) => (height + 32768) * 256, mapbox: (height) => (height + 10000) * 10 };

/** A PNG whose pixels are `colour(column, row)`: [r, g, b] or [r, g, b, a]. */
function pngOf(size, colour) {
  const data = Buffer.alloc(4 * size * size, 255);
  for (let at = 0; at < size * size; at++) data.set(colour(at % size, Math.floor(at / size)), 4 * at);
  return PNG.sync.write({ width: size, height: size, data }, { filterType: 1, deflateLevel: 1, deflateStrategy: 0 });
}

/** NaN is transparent. */
function colourOfHeight(height, encoding = "terrarium") {
  const code = Math.round(ENCODE[encoding](height));
  return Number.isNaN(height) ? [0, 0, 0, 0] : [code >> 16, (code >> 8) & 255, code & 255];
}

/** The tile's pixels hold `value(column, row)` at their centres, counted in pixels of `maxZoom`. */
function tileOf({ size, maxZoom }, z, x, y, value) {
  const scale = 2 ** (maxZoom - z);
  return pngOf(size, (i, j) => value((x * size + i + 0.5) * scale - 0.5, (y * size + j + 0.5) * scale - 0.5, z));
}

/**
 * The files of a baked set on its own grid. `height` and `imagery.colour` take a position in the land's samples, and the zoom.
 * `imagery.inset` is a range of tiles at a deeper zoom.
 */
function bakedSet({ samples, cellSize, size = 64, height, range, holes = false, imagery }) {
  const maxZoom = Math.ceil(Math.log2(samples / size));
  const last = Math.floor((samples - 1) / size);
  const coverage = [{ zoom: maxZoom, left: 0, top: 0, right: last, bottom: last }];
  const pictures = imagery && {
    tiles: ["imagery/{z}/{x}/{y}.png"],
    format: "png",
    tileSize: size,
    maxzoom: imagery.inset?.zoom ?? maxZoom,
    coverage: coverage.concat(imagery.inset ?? []),
  };
  const grid = { columns: samples, rows: samples, cellSizeX: cellSize, cellSizeZ: cellSize };
  const manifest = {
    tiles: ["heights/{z}/{x}/{y}.png"],
    minzoom: 0,
    maxzoom: maxZoom,
    encoding: "terrarium",
    tileSize: size,
    attribution: "A formula",
    "babylon-terrain": {
      version: 1,
      minHeight: range[0],
      maxHeight: range[1],
      holes,
      coverage,
      grid,
      imagery: pictures,
    },
  };
  return (path) => {
    if (path === "/tiles.json") return Buffer.from(JSON.stringify(manifest));
    const [, kind, ...place] = /^\/(heights|imagery)\/(\d+)\/(\d+)\/(\d+)\.png$/.exec(path) ?? [];
    return (
      kind &&
      tileOf(
        { size, maxZoom },
        ...place.map(Number),
        kind === "heights" ? (...at) => colourOfHeight(height(...at)) : imagery.colour,
      )
    );
  };
}

/** A PMTiles 3 archive of zooms 0 to `maxZoom`, uncompressed and with one directory. `tileAt(z, x, y)` gives each file. */
function pmtilesOf(maxZoom, tileAt, bounds = [-180, -85.06, 180, 85.06]) {
  const { tileIdToZxy } = require("pmtiles");
  const tiles = Array.from({ length: (4 ** (maxZoom + 1) - 1) / 3 }, (_, id) => tileAt(...tileIdToZxy(id)));
  const varint = (value) => (value < 128 ? [value] : [128 | (value & 127), ...varint(value >> 7)]);
  // Steps between ids, run lengths, lengths, and offsets, where 0 means straight after the tile before.
  const columns = [(_, id) => Math.min(1, id), () => 1, (tile) => tile.length, (_, id) => Number(id === 0)];
  const directory = Buffer.from([tiles.length, ...columns.flatMap((column) => tiles.map(column))].flatMap(varint));
  const [header, data] = [Buffer.alloc(127), Buffer.concat(tiles)];
  const start = header.length + directory.length;
  header.write("PMTiles\x03");
  [127, directory.length, start, 0, start, 0, start, data.length].forEach((value, at) =>
    header.writeBigUInt64LE(BigInt(value), 8 + 8 * at),
  );
  header.set([1, 1, 1, 2, 0, maxZoom], 96);
  bounds.forEach((degrees, at) => header.writeInt32LE(Math.round(1e7 * degrees), 102 + 4 * at));
  return Buffer.concat([header, directory, data]);
}

const FAULTS = {
  fail: (response) => response.writeHead(503).end("busy"),
  reset: (response) => response.destroy(),
  stall: () => undefined,
  html: (response) => response.writeHead(200, { "content-type": "text/html" }).end("<!doctype html><p>Please log in"),
  cut(response, status, headers, body) {
    response
      .writeHead(status, { ...headers, "content-length": body.length })
      .write(body.subarray(0, body.length >> 1), () => response.destroy());
  },
  /** Cut short by a proxy that then states the shorter length. */
  short: (response, status, headers, body) =>
    response.writeHead(status, headers).end(body.subarray(0, body.length >> 1)),
};

/**
 * Serves `fileAt(path)` on 127.0.0.1, with ranges. Settable on the result: `latency` in ms, `ignoreRange`, and `fault(entry)`,
 * which returns a key of FAULTS, a function like them, `{ status, headers, body }` or nothing. `log` has an entry for each
 * request. `files` keeps what `fileAt` has returned.
 */
async function serveTiles(fileAt) {
  const files = new Map();
  const state = { files, log: [], latency: 0, ignoreRange: false, fault: undefined, open: 0, mostOpen: 0 };
  const answer = (request, response, entry) => {
    if (!files.has(entry.path)) files.set(entry.path, fileAt(entry.path));
    const file = files.get(entry.path);
    const [, first, last] = (!state.ignoreRange && /(\d+)-(\d+)/.exec(request.headers.range ?? "")?.map(Number)) || [];
    const body = file ? (first === undefined ? file : file.subarray(first, last + 1)) : Buffer.alloc(0);
    const status = !file ? 404 : first === undefined ? 200 : 206;
    const headers =
      status === 206 ? { "content-range": `bytes ${first}-${first + body.length - 1}/${file.length}` } : {};
    const fault = (entry.fault = state.fault?.(entry));
    entry.answered = performance.now();
    if (typeof fault === "string") return FAULTS[fault](response, status, headers, body);
    if (typeof fault === "function") return fault(response, status, headers, body);
    if (fault) return response.writeHead(fault.status, fault.headers).end(fault.body);
    entry.bytes = body.length;
    response.writeHead(status, headers).end(body);
  };
  const server = http.createServer((request, response) => {
    for (const name of ["allow-origin", "allow-headers", "expose-headers"])
      response.setHeader(`access-control-${name}`, "*");
    response.setHeader("cache-control", "no-store");
    if (request.method === "OPTIONS") return response.writeHead(204).end();
    const entry = {
      path: request.url.replace(/\?.*/, ""),
      query: request.url.replace(/^[^?]*\??/, ""),
      time: performance.now(),
      headers: request.headers,
      bytes: 0,
    };
    state.log.push(entry);
    state.mostOpen = Math.max(state.mostOpen, ++state.open);
    const timer = setTimeout(() => answer(request, response, entry), state.latency);
    response.on("close", () => {
      clearTimeout(timer);
      state.open--;
      entry.dropped = entry.answered === undefined;
    });
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return Object.assign(state, {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => new Promise((resolve) => server.close(resolve).closeAllConnections()),
  });
}

module.exports = { FAULTS, bakedSet, colourOfHeight, pmtilesOf, pngOf, serveTiles, tileOf };
