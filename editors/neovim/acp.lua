-- Starts `acgen lsp` for .acp files. Copy this file to ~/.config/nvim/plugin/.
local client

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.acp",
  callback = function(event)
    local options = vim.bo[event.buf]
    options.filetype = "acp"
    options.commentstring = "// %s"
    options.omnifunc = "v:lua.vim.lsp.omnifunc"

    local server = { name = "acgen", cmd = { "acgen", "lsp" } }
    if vim.lsp.start then
      vim.lsp.start(server)
    else -- Neovim 0.7
      client = client or vim.lsp.start_client(server)
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})
