// Where the gallery's camera stands: `at` in metres east and north, `above` the ground, `heading` and `pitch` in degrees.
import { village } from "./galleryVillage.mjs";

const shot = (x, z, above, heading, pitch, more) => ({ at: [x, z], above, heading, pitch, ...more });
const small = (...where) => shot(...where, { width: 480, height: 270 });
const only = (preset, ...where) => ({ preset, shots: { [`preset-${preset}`]: small(...where) } });

/** A Gaussian hill, as an ESRI ASCII grid. */
const bell = Array.from({ length: 385 * 385 }, (_, at) =>
  (130 * Math.exp(-(((at % 385) - 192) ** 2 + (Math.floor(at / 385) - 192) ** 2) / (2 * 42 ** 2))).toFixed(4),
);
const HILL = `data:text/plain;base64,${btoa(`ncols 385\nnrows 385\nxllcorner 0\nyllcorner 0\ncellsize 1\n${bell.join(" ")}`)}`;
const hillIn = (debug) => shot(0, -330, 290, 0, -40, { width: 640, height: 400, change: { debug } });

export const SHOTS = [
  {
    preset: "alps",
    shots: {
      hero: shot(2300, -4300, 1350, -29, -6.5, {
        width: 1440,
        height: 640,
        change: { material: { quality: "high" }, lod: { ringSize: 512 } },
      }),
      "alps-ground": shot(3000, -2500, 1.7, -38, 1),
      "scatter-conifers": shot(2720, -2080, 1.7, -60, 8),
      "alps-mid": shot(1900, -1200, 420, -32, 1),
      "alps-air": shot(1800, -5200, 1500, -22, -8),
      "alps-dusk": shot(-4800, -4200, 1100, 28, -3, {
        change: { sky: { sunAltitude: 4, sunAzimuth: 285, clouds: 0.5 } },
      }),
    },
  },
  {
    preset: "mesa",
    shots: {
      "mesa-ground": shot(-900, -1200, 1.7, 15, -5),
      "mesa-mid": shot(-850, -1500, 70, 20, -1),
      "mesa-air": shot(-900, -3000, 650, 10, -14),
    },
  },
  {
    preset: "islands",
    shots: {
      "islands-ground": shot(-750, -352, 1.7, -5, -6),
      "islands-mid": shot(-1000, 300, 130, 25, -10),
      "islands-air": shot(1300, -1500, 800, -30, -16),
    },
  },
  {
    preset: "dunes",
    shots: {
      "dunes-ground": shot(214, -934, 1.7, -20, -11),
      "dunes-mid": shot(0, -800, 45, -15, -7),
      "dunes-air": shot(100, -1150, 300, -10, -32),
    },
  },
  {
    preset: "hills",
    shots: {
      "preset-hills": small(300, -1700, 130, -10, -7),
      "scatter-broadleaves": shot(265, -1445, 1.7, 10, 6),
      "draping-air": shot(330, -1760, 150, -32, -19, { change: { drape: village(100, -1400) } }),
      "draping-street": shot(78, -1490, 1.7, 14, 2, { change: { drape: village(100, -1400) } }),
    },
  },
  only("canyon", -1500, -2200, 700, -15, -20),
  only("fjords", 3500, -5500, 1400, -25, -12),
  only("volcano", 1500, -6500, 1500, -12, -2),
  only("badlands", 100, -600, 110, -10, -17),
  only("endless", 0, 0, 900, -20, -8),
  only("outcrop", 30, -115, 45, -12, -24),
  only("desertPlateau", 100, -420, 110, -10, -10),
  only("snowyPeaks", 100, -380, 90, -10, -10),
  {
    preset: {
      source: { type: "file", url: HILL },
      material: { layers: [{ texture: "#f0f0f0" }] },
      lod: { type: "tessellation", factors: "density", detail: 0.5 },
    },
    shots: { "lod-hill-density": hillIn("density"), "lod-hill-mesh": hillIn("wireframe") },
  },
  {
    preset: { source: { type: "file", url: "/data/N42E001.hgt" } },
    shots: { pyrenees: shot(5000, -3000, 1800, -40, -9) },
  },
];
