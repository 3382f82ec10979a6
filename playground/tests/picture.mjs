// Takes the README's picture.
import { startSite } from "./browser.mjs";

const site = await startSite();
const page = await site.browser.newPage({ viewport: { width: 1400, height: 640 } });
await page.goto(site.address);
await page.getByRole("tab", { name: "Grammar" }).click();
await page.locator("#grammar .examples").selectOption({ label: "Expressions" });
await page.getByRole("tab", { name: "Parse" }).click();
await page.getByRole("slider").fill("10");
await page.screenshot({ path: "../docs/playground.png" });
await site.close();
