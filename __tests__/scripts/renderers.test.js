import { availableRenderers, launchBrowser, rendererName, serve, testRenderer } from "../../scripts/browser.cjs";

const NAMES = { mesa: /llvmpipe/, swiftshader: /SwiftShader/ };

async function namesIn(options) {
  const [browser, server] = await Promise.all([launchBrowser(options), serve({ "/index.html": "" })]);
  try {
    const page = await browser.newPage();
    await page.goto(server.url);
    const webgpu = await page.evaluate(async () => (await navigator.gpu.requestAdapter()).info.architecture);
    return { webgl2: await rendererName(page), webgpu };
  } finally {
    await Promise.all([browser.close(), server.close()]);
  }
}

test.each([...availableRenderers(), undefined])("a test that asks for the renderer %s gets it", async (renderer) => {
  expect(await namesIn({ renderer })).toEqual({
    webgl2: expect.stringMatching(NAMES[renderer ?? testRenderer()]),
    webgpu: "swiftshader",
  });
});
