-- For Neovim 0.7 or later. Put this file in ~/.config/nvim/plugin/.
local languages = { trp = "treep", treep = "treep", trep = "trep", treacle = "treacle", rho = "rho", ae = "ae", rec = "rec", ari = "ari", trs = "trs", srs = "srs" }
local client

-- The running server, which is started if there is none or it has ended.
local function server()
  local running = client and vim.lsp.get_client_by_id(client)
  if running and not running.is_stopped(running) then return client end
  if vim.fn.executable("rewrite") == 0 then
    vim.notify_once("rewrite: the command is not on the PATH, so there is no language server", vim.log.levels.WARN)
    return nil
  end
  client = (vim.lsp.start or vim.lsp.start_client)({ name = "rewrite", cmd = { "rewrite", "lsp" } })
  return client
end

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.{" .. table.concat(vim.tbl_keys(languages), ",") .. "}",
  callback = function(event)
    vim.bo[event.buf].filetype = languages[event.file:match("%w+$"):lower()]
    local id = server()
    if not id then return end
    vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
    vim.lsp.buf_attach_client(event.buf, id)
  end,
})
