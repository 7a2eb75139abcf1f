// Saves every view of the demo, wide and narrow, light and dark: npm run screenshots -- FOLDER

import { startBrowser, startServer } from "./browser.js";

const [server, browser] = [await startServer("demo"), await startBrowser()];
for (const [width, colorScheme] of [[1280, "light"], [390, "dark"]]) {
  const page = await browser.newPage({ viewport: { width, height: 800 }, colorScheme });
  for (const [view, place] of [["compare", "figure"], ["reader", ".card"], ["operate", "#articles li"]]) {
    await page.goto(`${server.url}/#${view}`);
    await page.locator(place).first().waitFor();
    await page.screenshot({ path: `${process.argv[2] ?? "."}/${view}-${width}.png`, fullPage: true });
  }
}
await browser.close();
server.stop();
