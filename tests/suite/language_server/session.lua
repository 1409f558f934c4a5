-- A short session in Neovim, which prints what it sees. It starts in a file that lacks two arms.
local patience = 60000
local main = vim.api.nvim_get_current_buf()

local function say(...)
  io.stdout:write(...)
  io.stdout:write("\n")
end

local function ask(method, parameters)
  local _, answer = next(vim.lsp.buf_request_sync(main, "textDocument/" .. method, parameters, patience))
  return answer.result
end

local function at(line, character)
  return { textDocument = { uri = vim.uri_from_bufnr(main) }, position = { line = line, character = character } }
end

local function whole()
  local range = { start = { line = 0, character = 0 }, ["end"] = { line = 99, character = 0 } }
  return { textDocument = at(0, 0).textDocument, range = range, context = { diagnostics = {} } }
end

-- Waits until the first diagnostic has this title, or with none, until there is no diagnostic.
local function await(title)
  local function first()
    local found = vim.diagnostic.get(main)[1]
    return found and found.message:match("^[^:]*")
  end
  assert(vim.wait(patience, function() return first() == title end), first())
  if title then say("diagnostic: ", title) end
end

local function mend()
  local action = ask("codeAction", whole())[1]
  say("fix: ", action.title)
  vim.lsp.util.apply_workspace_edit(action.edit, "utf-16")
  await(nil)
end

vim.wait(patience, function() return #vim.diagnostic.get(main) > 0 end)
local _, client = next(vim.lsp.buf_get_clients(main))
say("sync: ", client.server_capabilities.textDocumentSync.change)
await("Missing case")
mend()

local labels = vim.tbl_map(function(hint) return hint.label end, ask("inlayHint", whole()))
say("hints: ", table.concat(labels, "|"))

local typed = 'let all = ("😀", List.map nmae '
vim.api.nvim_buf_set_lines(main, -1, -1, true, { typed })
local help = ask("signatureHelp", at(6, 99))
say("signature: ", help.signatures[1].label, " at ", help.activeParameter)
vim.api.nvim_buf_set_text(main, 6, #typed, 6, #typed, { "[])", ";" })
await("Unknown name")
mend()

-- Neovim says nothing of a file that it does not have open.
vim.fn.writefile({ "pub type Coin = Head | Tail | Edge | Lost;" }, "lib/coin.wye")
await("Missing case")

vim.lsp.util.jump_to_location(ask("definition", at(6, 23)), "utf-16")
say("library: ", vim.fn.expand("%:t"), ": ", vim.api.nvim_get_current_line():match("^pub let %w+"))
say(table.concat(vim.api.nvim_buf_get_lines(main, 0, -1, true), "\n"))
