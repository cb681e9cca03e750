-- Uses the server as a person in Neovim would. It runs in a folder with main.trp and shapes.trp.
local function wait(what, holds)
  assert(vim.wait(20000, holds, 10), "waited in vain for " .. what)
end

local function said(text)
  return vim.tbl_filter(function(it) return it.message:find(text, 1, true) end, vim.diagnostic.get(0))[1]
end

local function ask(method, word, more)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(word) > 0, word)
  local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more and more() or {})
  return select(2, next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 20000))).result
end

local function here()
  return { range = vim.lsp.util.make_range_params(0, "utf-16").range, context = { diagnostics = {} } }
end

local ok, failure = pcall(function()
  vim.cmd("edit main.trp")
  wait("the failing case", function() return said("this case goes wrong: this guard is neither true nor false") end)
  vim.lsp.util.apply_workspace_edit(ask("codeAction", "a > b", here)[1].edit, "utf-16")
  assert(vim.fn.getline(".") == 'max _a _b | !(a = "😀") | ##> a b --> a', vim.fn.getline("."))
  wait("the passing case", function() return said("this case passes") and #vim.diagnostic.get(0) == 1 end)
  assert(ask("hover", "area 3").contents.value:find("The area of a square.", 1, true))
  vim.lsp.util.jump_to_location(ask("definition", "area 3")[1], "utf-16")
  assert(vim.fn.expand("%:t") == "shapes.trp" and vim.fn.line(".") == 4)

  vim.lsp.stop_client(vim.lsp.get_active_clients(), true)
  wait("the server's end", function() return #vim.lsp.get_active_clients() == 0 end)
  vim.cmd("hide edit new.trp")
  vim.api.nvim_buf_set_lines(0, 0, -1, false, { "(a" })
  wait("a new server", function() return said("never closed") end)

  vim.lsp.stop_client(vim.lsp.get_active_clients(), true)
  wait("the server's end", function() return #vim.lsp.get_active_clients() == 0 end)
  vim.env.PATH = ""
  vim.cmd("hide edit other.trp")
  assert(vim.bo.filetype == "treep")
end)
io.stdout:write(ok and "ok" or failure)
vim.cmd("qall!")
