// The built page, used as a visitor would. Run `./build` first.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { startSite } from "./browser.mjs";

const site = await startSite();
after(() => site.close());

const link = (room, text) => `#${room}=${encodeURIComponent(text)}`;
const part = (page, selector) => page.locator(`.room:not([hidden]) ${selector}`);
const shows = (page, hasText, selector = ".view") => part(page, selector).filter({ hasText }).first().waitFor();
const choose = (page, name) => page.getByRole("tab", { name, exact: true }).click();

async function settled(page) {
  await part(page, ".view[aria-busy=false]").waitFor();
  return part(page, ".view").innerText();
}

async function type(page, text) {
  await part(page, ".cm-content").press("Control+a");
  await page.keyboard.insertText(text);
}

async function anotherTab(page) {
  const other = await page.context().newPage();
  await other.goto(site.address);
  return other;
}

/** Each visit has a storage of its own, and fails on an uncaught error or a request to elsewhere. */
function visit(title, fragment, steps, { address = site.address, ...options } = {}) {
  test(title, async () => {
    const context = await site.browser.newContext({ permissions: ["clipboard-read", "clipboard-write"], ...options });
    const page = await context.newPage();
    const troubles = [];
    const home = new URL(".", address).href;
    page.on("pageerror", (error) => troubles.push(error.message));
    page.on("console", (message) => message.type() === "error" && troubles.push(message.text()));
    page.on("request", (request) => request.url().startsWith(home) || request.url().startsWith("blob:") || troubles.push(request.url()));
    await page.goto(address + fragment);
    await steps(page);
    await context.close();
    assert.deepEqual(troubles, []);
  });
}

test("the site is under 1.5 MB compressed", () => {
  const size = [...site.files.values()].reduce((sum, file) => sum + gzipSync(file).length, 0);
  assert.ok(size < 1_500_000, `${size} bytes`);
});

visit(
  "a link runs its script, also in a page opened as a file",
  "#script=use%20exact%0A0.1+0.2%0A2%5E70",
  async (page) => assert.equal(await settled(page), "0.3\n1180591620717411303424\n"),
  { address: pathToFileURL("dist/index.html").href },
);

visit("an endless loop can be stopped, and ends by itself", link("script", "print(1)\nlet n = 0\nwhile n >= 0 { n += 1 }"), async (page) => {
  await shows(page, "1", ".output");
  await page.getByRole("button", { name: "Stop" }).click();
  assert.match(await settled(page), /^1\s+Stopped\./);
  await page.getByRole("button", { name: "Run" }).click();
  await shows(page, "error[time-limit]");
  await type(page, "6 * 7");
  await shows(page, "42");
});

visit("depth ends in a diagnostic", "", async (page) => {
  const nested = (open, inner, close, times) => open.repeat(times) + inner + close.repeat(times);
  const cases = [
    ["fn f(n) = 1 + f(n + 1)\nf(0)", "depth-limit"],
    ["fn f(n) = [n].map(fn(x) = f(x + 1))\nf(0)", "depth-limit"],
    ["fn f(n) = sorted([n, n], fn(x) = f(x + 1))\nf(0)", "depth-limit"],
    [`fn f(n) = ${nested("[1 + ", "f(n + 1)", "][0]", 50)}\nf(0)`, "depth-limit"],
    [`fn f(n) { ${nested("for i in [1] { ", "f(n + 1)", " }", 28)} }\nf(0)`, "depth-limit"],
    [`fn f(n) = ${nested("max(1, ", "f(n + 1)", ")", 55)}\nf(0)`, "depth-limit"],
    [`fn f(n) = ${nested("not (true and ", "f(n + 1)", ")", 15)}\nf(0)`, "depth-limit"],
    ["let x = [[0]]\nfn f(n) = x[0][x[0][x[f(n + 1)][0]]]\nf(0)", "depth-limit"],
    [nested("(", "1", ")", 20_000), "nesting-too-deep"],
  ];
  for (const [text, code] of cases) {
    await page.goto(site.address + link("script", text));
    await shows(page, text.slice(0, 12), ".cm-content");
    assert.match(await settled(page), new RegExp(`error\\[${code}\\]`), text.slice(0, 60));
  }
  await type(page, "let x = []\nfor i in 0..100000 { x = [x] }\nx == x and len(str(x)) == 200002");
  await shows(page, /^true/);
});

const MARKUP = '<img src=x id=planted onerror="alert(1)">';

visit("markup in a script stays text", link("script", `print(${JSON.stringify(MARKUP)})\n# ${MARKUP}`), async (page) => {
  assert.equal(await settled(page), `${MARKUP}\n`);
  await type(page, `["a": 1][${JSON.stringify(MARKUP)}]`);
  await shows(page, "<img src=x", ".problems");
  for (const view of ["Result", "Tokens", "Tree", "Trace"]) {
    await choose(page, view);
    await settled(page);
    assert.equal(await page.locator("#planted").count(), 0, view);
  }
});

visit("markup in a grammar stays text", link("grammar", `S -> '${MARKUP}' S | '${MARKUP}' | <i> '</svg><b>'\n<i> -> x`), async (page) => {
  const staysText = async (view) => {
    assert.match(await settled(page), /<img src=x id=planted/, view);
    assert.equal(await page.locator("#planted, .view img, .view i").count(), 0, view);
  };
  for (const view of ["Verdict", "Sets", "Conflicts", "Diagrams", "Transform", "Parse", "Tables"]) {
    await choose(page, view);
    await staysText(view);
  }
  await part(page, "[name=table]").selectOption("lalr1");
  await staysText("LALR(1)");
});

visit("a fix is a click, and names are completed", link("script", 'let total = "😀"\nprint(totl)'), async (page) => {
  await part(page, ".cm-lintRange-error").filter({ hasText: /^totl$/ }).waitFor();
  await part(page, ".fixes button").first().click();
  await shows(page, /^😀/);
  await page.keyboard.press("Control+End");
  await page.keyboard.type("\ntotal.upp");
  await page.getByRole("option", { name: /^upper/ }).waitFor();
});

visit("every example does what it is there for", "", async (page) => {
  for (const room of ["Script", "Grammar"]) {
    await choose(page, room);
    for (const title of (await part(page, ".examples option").allTextContents()).slice(1)) {
      await part(page, ".examples").selectOption({ label: title });
      await settled(page);
      assert.equal(await part(page, ".refusal").count(), title.startsWith("Mistakes") ? 1 : 0, title);
    }
  }
});

visit("a rule is checked against its host", "", async (page) => {
  await part(page, ".examples").selectOption({ label: "A rule for a shop" });
  await shows(page, /^true/);
  await type(page, 'order.customer.tier == "gold"');
  await shows(page, '"Gold"', ".fixes button");
  await page.getByRole("button", { name: "Copy link" }).click();
  await page.getByText("The link is copied.").waitFor();
  const other = await site.browser.newPage();
  await other.goto(await page.evaluate("navigator.clipboard.readText()"));
  await shows(other, '"Gold"', ".fixes button");
  await other.close();
});

visit("what is typed survives a reload and a link", link("script", "1"), async (page) => {
  await type(page, "20 + 22");
  await shows(page, "42");
  await page.reload();
  await shows(page, "42");
  await page.goto(site.address + link("script", "3 * 5"));
  await shows(page, "15");
  await part(page, ".examples").selectOption({ label: "Yours: 20 + 22" });
  await shows(page, "42");
  await page.goto(`${site.address}#script=1%2`);
  await page.getByText("The link is damaged").waitFor();
});

visit("two tabs keep their own texts", "", async (page) => {
  await type(page, "20 + 22");
  await shows(page, "42");
  const other = await anotherTab(page);
  await type(other, "3 * 5");
  await shows(other, "15");
  await page.reload();
  await shows(page, "42");
  await other.reload();
  await part(other, ".examples").selectOption({ label: "Yours: 20 + 22" });
});

const drafts = async (page) => (await part(page, ".examples option").allTextContents()).filter((title) => title.startsWith("Yours"));

visit("a text is still one's own after its link is copied and opened", "", async (page) => {
  await type(page, "20 + 22");
  await page.getByRole("button", { name: "Copy link" }).click();
  await page.reload();
  await part(page, ".examples").selectOption({ label: "Primes" });
  assert.deepEqual(await drafts(page), ["Yours: 20 + 22"]);
});

visit("two tabs that take turns leave one draft each", "", async (page) => {
  await type(page, "homework");
  await part(page, ".examples").selectOption({ label: "Primes" });
  const other = await anotherTab(page);
  for (let turn = 1; turn <= 6; turn += 1) {
    await type(page, `100 + ${turn}`);
    await shows(page, `10${turn}`);
    await type(other, `200 + ${turn}`);
    await shows(other, `20${turn}`);
  }
  await other.reload();
  assert.deepEqual(await drafts(other), ["Yours: 100 + 6", "Yours: 200 + 5", "Yours: homework"]);
  await part(other, ".examples").selectOption({ label: "Yours: 100 + 6" });
  await part(other, ".examples").press("ArrowDown");
  await shows(other, "205");
});

visit("a closed tab's text is kept when an older tab writes", "", async (page) => {
  await settled(page);
  const other = await anotherTab(page);
  await type(other, "3 * 5");
  await shows(other, "15");
  await other.close();
  await type(page, "20 + 22");
  await shows(page, "42");
  assert.deepEqual(await drafts(page), ["Yours: 3 * 5"]);
});

visit("without storage, an example still keeps what was typed", "", async (page) => {
  await page.evaluate("Storage.prototype.setItem = () => { throw new Error('full') }; 0");
  await type(page, "20 + 22");
  await page.getByText("does not store the text").waitFor();
  await part(page, ".examples").selectOption({ label: "Primes" });
  await part(page, ".examples").selectOption({ label: "Yours: 20 + 22" });
  await shows(page, /^42/);
});

visit("a transformation is undone with its reading, and keeps the original", link("grammar", "S -> a"), async (page) => {
  await type(page, "S -> S a | ( b )");
  await part(page, "[name=notation]").selectOption("ebnf");
  await choose(page, "Transform");
  await shows(page, "2 terminals: a b");
  await settled(page);
  await page.getByRole("button", { name: "Use this grammar" }).click();
  assert.equal(await part(page, "[name=notation]").inputValue(), "");
  assert.deepEqual(await drafts(page), ["Yours: S -> S a | ( b )"]);
  await page.keyboard.press("Control+z");
  assert.equal(await part(page, ".cm-content").innerText(), "S -> S a | ( b )");
  assert.equal(await part(page, "[name=notation]").inputValue(), "ebnf");
});

visit("Back and Forward go between links and one's own text", link("grammar", "S -> first"), async (page) => {
  await page.goto(site.address + link("grammar", "S -> second"));
  await choose(page, "Sets");
  await page.goBack();
  await shows(page, "terminal: first");
  await page.goForward();
  await shows(page, /FIRST.*second/s);
  await type(page, "S -> third");
  await page.goBack();
  await shows(page, "terminal: first");
  await page.goForward();
  await shows(page, "terminal: third");
});

visit("a link that is misspelt is remarked on", "#grammar=S-%3Ea&veiw=sets", async (page) => {
  await page.getByText("no field &veiw=").waitFor();
  await page.goto(`${site.address}#view=sets&grammar=S`);
  await page.getByText("does not begin with").waitFor();
});

visit("an error after long output is told above it", link("script", "for i in 0..100 do print(i)\n[1][len([2])]"), async (page) => {
  assert.match(await settled(page), /^The run failed after this output. error\[/);
});

const CONSTANT = encodeURIComponent('{"version": 1, "constants": {"k": {"type": "integer"}}}');

visit("data that does not fit is shown in its text", `${link("script", "k * 2")}&host=${CONSTANT}&data=${encodeURIComponent('{"k": "abc"}')}`, (page) =>
  shows(page, /must be an int, but is "abc"\s+--> data:1:2/),
);

visit("data that the host does not declare is unknown", `${link("script", "age > b")}&host=${encodeURIComponent('{"version": 1, "inputs": {"age": {}}}')}&data=${encodeURIComponent('{"age": 41, "b": 1}')}`, (page) =>
  shows(page, "unknown name `b`"),
);

visit("an LR table with conflicts shows its own moves", `${link("grammar", "S -> a S a | b S b | ε")}&input=abba`, async (page) => {
  await choose(page, "Parse");
  await shows(page, /LALR\(1\) table.*is a sentence, but/s);
  await shows(page, "shift a", ".state");
});

const SUMS = link("grammar", "E -> E + n | n");

visit("a reduction marks its numbered production", `${SUMS}&input=n&view=steps`, async (page) => {
  await shows(page, "shift n", ".state");
  assert.equal(await part(page, ".reducing").count(), 0);
  await page.getByRole("button", { name: "Forward" }).click();
  assert.deepEqual(await part(page, ".in-use").allInnerTexts(), ["r2"]);
  assert.deepEqual(await part(page, ".reducing td").allInnerTexts(), ["2", "E -> n"]);
  assert.ok(await part(page, "[name=recovery]").isDisabled());
});

visit("an LR table explains its conflicts", `${link("grammar", "E -> E + E | n")}&view=table&table=slr1`, (page) =>
  shows(page, "an input that reaches it: n + n • +"),
);

visit("choices survive a reload and go into a link", `${SUMS}&input=n&view=steps&parser=lr1`, async (page) => {
  await shows(page, /^LR\(1\) table/, "h3");
  await part(page, "[name=parser]").selectOption("slr1");
  await page.reload();
  await shows(page, "SLR(1) table", "h3");
  await page.getByRole("button", { name: "Copy link" }).click();
  assert.equal(new URL(page.url()).hash, `${SUMS}&input=n&view=steps&parser=slr1`);
  await part(page, ".examples").selectOption({ label: "Recovering from errors" });
  await shows(page, "LL(1) table", "h3");
  await page.goto(`${site.address}${SUMS}&parser=glr`);
  await page.getByText("a choice that this page does not have").waitFor();
});

visit("a grammar is read as the user chooses", link("grammar", "S -> a { b }"), async (page) => {
  await shows(page, "4 terminals: a { b }");
  await shows(page, "--notation ebnf", ".problems");
  await part(page, "[name=notation]").selectOption("ebnf");
  await shows(page, "2 terminals: a b");
  await shows(page, "no problem", ".problems");
  await page.reload();
  await shows(page, "2 terminals: a b");
  await page.goto(`${site.address}${link("grammar", "S -> aSb | c")}&symbols=words`);
  await shows(page, "2 terminals: aSb c");
});

visit("an input is stepped through by keyboard", `${link("grammar", "S -> a S b | ε")}&input=a%20b%20b`, async (page) => {
  await page.getByRole("tab", { name: "Verdict" }).press("End");
  await settled(page);
  const state = async () => ({
    cell: await part(page, ".in-use").allInnerTexts(),
    nodes: (await part(page, ".growing text:not(.unborn)").allTextContents()).join(" "),
  });
  const first = await state();
  assert.deepEqual(first, { cell: ["S -> a S b"], nodes: "S" });
  const slider = page.getByRole("slider");
  await slider.press("ArrowRight");
  assert.deepEqual(await state(), { cell: [], nodes: "S a S b" });
  await slider.press("ArrowLeft");
  assert.deepEqual(await state(), first);
  await slider.press("End");
  await slider.press("ArrowLeft");
  await shows(page, "skip", ".state.recovering");
});

visit(
  "no view is wider than a phone",
  "",
  async (page) => {
    for (const room of ["Script", "Grammar"]) {
      await choose(page, room);
      for (const view of await part(page, "[role=tab]").all()) {
        await view.click();
        await settled(page);
        assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360, await view.innerText());
      }
    }
  },
  { viewport: { width: 360, height: 740 }, colorScheme: "dark" },
);
