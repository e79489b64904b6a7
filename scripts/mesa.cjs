// Mesa's software renderer, llvmpipe, unpacked into the user's cache folder. Nothing is installed, so it needs no root.
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

/** Debian 12's own Mesa 22 takes minutes over its first frame with anisotropic filtering. */
const OLDEST_VERSION = 25;
const PACKAGES = ["libegl-mesa0", "libgl1-mesa-dri", "libgbm1", "libegl1", "libgles2"];

function releaseName() {
  const text = fs.existsSync("/etc/os-release") ? fs.readFileSync("/etc/os-release", "utf8") : "";
  return /^VERSION_CODENAME="?(\w+)/m.exec(text)?.[1] ?? process.platform;
}

/** The libraries fit one release of one system, and a home folder may serve several. */
function mesaFolder() {
  const cache = process.env.XDG_CACHE_HOME || path.join(os.homedir(), ".cache");
  return path.join(cache, "babylon-terrain", `mesa-${releaseName()}-${process.arch}`);
}

const hasMesa = () => fs.existsSync(mesaFolder());

/** The variables under which a program draws with the Mesa in `folder`. What that lacks comes from the system. */
function mesaVariables(folder) {
  const within = (...parts) => {
    const parent = path.join(folder, ...parts);
    return fs.existsSync(parent) ? fs.readdirSync(parent).map((name) => path.join(parent, name)) : [];
  };
  const vendors = within("usr", "share", "glvnd", "egl_vendor.d");
  return {
    LD_LIBRARY_PATH: [...within("usr", "lib"), process.env.LD_LIBRARY_PATH].filter(Boolean).join(":"),
    LIBGL_ALWAYS_SOFTWARE: "1",
    // Or it filters 8-bit textures to 8 bits, and the terrain's normals come in steps of most of a degree.
    GALLIVM_PERF: "no_aos_sampling",
    ...(vendors.length > 0 && { __EGL_VENDOR_LIBRARY_FILENAMES: vendors.join(":") }),
  };
}

/** Downloads what the system lacks of a recent Mesa, and unpacks it into `target`. apt keeps its state in `work`. */
function unpackMesa(work, target) {
  const run = (command, ...args) =>
    execFileSync(command, args, {
      encoding: "utf8",
      stdio: "pipe",
      timeout: 300_000,
      env: { ...process.env, LC_ALL: "C" },
    });
  const options = { "Dir::State::Lists": work, "Dir::Cache": work, "Debug::NoLocking": 1, "Acquire::Retries": 1 };
  const apt = (command, ...args) =>
    run(command, ...Object.entries(options).map(([name, value]) => `-o${name}=${value}`), ...args);
  for (const folder of ["partial", "archives/partial"]) fs.mkdirSync(path.join(work, folder), { recursive: true });

  const release = [];
  if (releaseName() === "bookworm") {
    const known = run("apt-get", "indextargets", "--no-release-info", "--format", "$(RELEASE) $(REPO_URI)");
    const mirror = /^bookworm (\S+)/m.exec(known)?.[1] ?? "http://deb.debian.org/debian";
    options["Dir::Etc::SourceList"] = path.join(work, "archives", "sources.list");
    options["Dir::Etc::SourceParts"] = "-";
    const suites = ["bookworm", "bookworm-backports"];
    fs.writeFileSync(options["Dir::Etc::SourceList"], suites.map((suite) => `deb ${mirror} ${suite} main\n`).join(""));
    release.push("--target-release", "bookworm-backports");
  }
  // The system's hooks would clean or rebuild its own caches.
  const settings = path.join(work, "archives", "apt.conf");
  fs.writeFileSync(settings, "#clear APT::Update::Post-Invoke;\n#clear APT::Update::Post-Invoke-Success;\n");
  apt("apt-get", "--config-file", settings, "--error-on=any", "update");
  const version = /Candidate: (\d+)/.exec(apt("apt-cache", ...release, "policy", PACKAGES[0]))?.[1];
  if (!(Number(version) >= OLDEST_VERSION)) throw new Error(`apt offers no Mesa ${OLDEST_VERSION} or later`);
  apt("apt-get", ...release, "install", "--download-only", "--yes", "--no-install-recommends", ...PACKAGES);

  fs.mkdirSync(target);
  for (const name of fs.readdirSync(path.join(work, "archives")))
    if (name.endsWith(".deb")) run("dpkg-deb", "--extract", path.join(work, "archives", name), target);
}

/**
 * Leaves a Mesa in the cache for which `draws(folder)` holds, or leaves none and throws the reason.
 * A folder only gets its name once it has passed, so a run that is cut short, or a second clone, finds no half of one.
 */
async function provideMesa(draws) {
  const folder = mesaFolder();
  const refusal = `${folder}.unusable`;
  if (hasMesa() && (await draws(folder))) return;
  fs.rmSync(folder, { recursive: true, force: true });
  if (fs.existsSync(refusal)) throw new Error(`Chromium could not draw with it; delete ${refusal} to try again`);
  fs.mkdirSync(path.dirname(folder), { recursive: true });
  const work = fs.mkdtempSync(`${folder}.`);
  try {
    const unpacked = path.join(work, "unpacked");
    unpackMesa(path.join(work, "apt"), unpacked);
    if (!(await draws(unpacked))) {
      fs.writeFileSync(refusal, "");
      throw new Error("Chromium could not draw with it");
    }
    if (!hasMesa()) fs.renameSync(unpacked, folder);
  } finally {
    fs.rmSync(work, { recursive: true, force: true });
  }
}

module.exports = { hasMesa, mesaFolder, mesaVariables, provideMesa };
