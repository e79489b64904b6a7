// In Node, as on a game server. Jest cannot load Babylon's modules, so a process of its own runs each case.
import { execFileSync } from "node:child_process";
import path from "node:path";

function inNode(body) {
  const script = `import("./scripts/loadSource.mjs").then(async ({ loadSource }) => {
    const { TerrainGeneratorComponent } = await loadSource("src/component/terrainGeneratorComponent.ts");
    console.log(JSON.stringify(await (${body})(new TerrainGeneratorComponent({ resolution: 9 }))));
  })`;
  return JSON.parse(
    execFileSync(process.execPath, ["-e", script], {
      cwd: path.join(__dirname, "..", ".."),
      encoding: "utf8",
      timeout: 60_000,
    }),
  );
}

test("waiting again retries work that failed, but reports bad settings only once", () => {
  const log = inNode(async (generator) => {
    const events = [];
    const wait = () =>
      generator.whenReadyAsync().then(
        () => events.push(generator.heightField.columns),
        () => events.push("rejected"),
      );
    generator.onErrorObservable.add((error) => events.push(error.message.split(" ")[0]));
    generator.workers = -1;
    await wait();
    generator.workers = 0;
    await wait();
    generator.onGeneratedObservable.addOnce(() => JSON.parse("a listener's own fault"));
    generator.settings.resolution = 5;
    await wait();
    await wait();
    generator.settings.octaves = 99;
    await wait();
    await wait();
    return events;
  });
  expect(log).toEqual(["options.workers", "rejected", 9, "rejected", 5, "settings.octaves", "rejected", "rejected"]);
});
