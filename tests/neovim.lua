-- Drives `ellone lsp` through Neovim's own client. From the project's folder, with the command built:
--     ELLONE=target/debug/ellone nvim --headless --clean -c 'luafile tests/neovim.lua'

local PATIENCE = 20000

local function expect(what, got, wanted)
  assert(vim.deep_equal(got, wanted), what .. ": got " .. vim.inspect(got) .. ", wanted " .. vim.inspect(wanted))
end

local function lines()
  return vim.api.nvim_buf_get_lines(0, 0, -1, false)
end

local function await_codes(wanted)
  local function codes()
    return vim.tbl_map(function(diagnostic) return diagnostic.code end, vim.diagnostic.get(0))
  end
  vim.wait(PATIENCE, function() return vim.deep_equal(codes(), wanted) end)
  expect("the diagnostics", codes(), wanted)
end

local function main()
  local folder = vim.fn.tempname()
  vim.fn.mkdir(folder .. "/rules", "p")
  vim.fn.writefile(vim.fn.readfile("examples/shop.json"), folder .. "/ellone-host.json")
  vim.fn.writefile({
    "fn big(amount,limit) = amount>limit\r",
    'let label = "😀😀"; let net = order.totl\r',
    'big(net, 50) && order.customer.tier == "Gold"\r',
  }, folder .. "/rules/free.ell")
  vim.fn.writefile({ "S -> A b | A c", "A -> a" }, folder .. "/small.bnf")

  local id = vim.lsp.start_client({ cmd = { vim.fn.fnamemodify(os.getenv("ELLONE"), ":p"), "lsp" }, root_dir = folder })
  local client = vim.lsp.get_client_by_id(id)

  local function open(name)
    vim.cmd("edit! " .. folder .. "/" .. name)
    vim.lsp.buf_attach_client(0, id)
  end

  -- Asks with the cursor at the end of `before`, which Neovim turns into the protocol's position.
  local function ask(method, line, before, more)
    local _, column = lines()[line]:find(before, 1, true)
    vim.api.nvim_win_set_cursor(0, { line, column })
    local parameters = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more or {})
    local answer = client.request_sync("textDocument/" .. method, parameters, PATIENCE, 0)
    return answer.result, answer.err
  end

  local function apply_first_action(line, kind)
    local place = { line = line - 1, character = 0 }
    local more = { range = { start = place, ["end"] = place }, context = { diagnostics = {}, only = { kind } } }
    vim.lsp.util.apply_workspace_edit(ask("codeAction", line, "", more)[1].edit, "utf-16")
  end

  local function each(items, field)
    return vim.tbl_map(function(item) return item[field] end, items)
  end

  open("rules/free.ell")
  await_codes({ "unknown-field", "foreign-syntax" })
  local first = vim.diagnostic.get(0)[1]
  expect("the underlined text", lines()[2]:sub(first.col + 1, first.end_col), "totl")
  expect("the enum's strings", each(ask("completion", 3, '== "'), "label"), { "Basic", "Gold", "Silver" })
  expect("the fields", each(ask("completion", 3, "customer."), "label"), { "address", "age", "name", "referrer", "tier" })
  expect("the parameter", ask("signatureHelp", 3, "net, ").activeParameter, 1)
  expect("the symbols", each(ask("documentSymbol", 1, ""), "name"), { "big", "label", "net" })
  expect("the definition", ask("definition", 3, "big(").range.start, { line = 1, character = 24 })
  expect("the references", #ask("references", 1, "fn ", { context = { includeDeclaration = true } }), 2)
  expect("the first token", vim.list_slice(ask("semanticTokens/full", 1, "").data, 1, 5), { 0, 0, 2, 0, 0 })

  apply_first_action(2, "quickfix")
  await_codes({ "foreign-syntax" })
  apply_first_action(1, "source.fixAll")
  await_codes({})
  expect("the hover", ask("hover", 3, "big(").contents.value, "net: number")
  expect("the clash", select(2, ask("rename", 3, "big(", { newName = "label" })).message, "`label` is already declared on line 2")
  vim.lsp.util.apply_workspace_edit(ask("rename", 3, "big(", { newName = "sum_𝑥" }), "utf-16")
  vim.lsp.util.apply_text_edits(ask("formatting", 1, ""), vim.api.nvim_get_current_buf(), "utf-16")
  vim.cmd("silent write")
  expect("the file", vim.fn.readfile(folder .. "/rules/free.ell", "b"), {
    "fn big(amount, limit) = amount > limit\r",
    'let label = "😀😀"; let sum_𝑥 = order.total\r',
    'big(sum_𝑥, 50) and order.customer.tier == "Gold"\r',
    "",
  })

  open("small.bnf")
  await_codes({ "conflict" })
  expect("the sets", ask("hover", 1, "S -> ").contents.value, "A\n\nFIRST(A) = { a }\nFOLLOW(A) = { b c }")
end

local is_fine, complaint = pcall(main)
io.stderr:write(is_fine and "Neovim and the server agree\n" or complaint .. "\n")
vim.cmd(is_fine and "qall!" or "cquit")
