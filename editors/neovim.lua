-- For Neovim 0.7 or later. Put this file in ~/.config/nvim/plugin/.
local languages = { trp = "treep", treep = "treep", trep = "trep", treacle = "treacle", rho = "rho", ae = "ae", rec = "rec", ari = "ari", trs = "trs" }
local client

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.{" .. table.concat(vim.tbl_keys(languages), ",") .. "}",
  callback = function(event)
    vim.bo[event.buf].filetype = languages[event.file:match("%w+$")]
    vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
    client = client or (vim.lsp.start or vim.lsp.start_client)({ name = "rewrite", cmd = { "rewrite", "lsp" } })
    vim.lsp.buf_attach_client(event.buf, client)
  end,
})
