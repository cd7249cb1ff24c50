-- Edits a spec as a user would. `check-neovim` runs this in an empty folder.

local function await(what, condition)
  assert(vim.wait(60000, condition, 20), "Neovim did not get to this: " .. what)
  io.stdout:write("ok: ", what, "\n")
end

local function at_cursor(file, text)
  return function()
    local rest = vim.api.nvim_get_current_line():sub(vim.fn.col("."))
    return vim.fn.expand("%:t") == file and vim.startswith(rest, text)
  end
end

vim.fn.writefile({ "signature { sort `🔒`  relation fermé(`🔒`) }" }, "names.force")
vim.fn.writefile({ "use std.default", 'use "names.force"', "disable tautology" }, "spec.force")
vim.cmd.edit("spec.force")
await("the server starts", function()
  return #vim.lsp.get_clients({ bufnr = 0, name = "force" }) == 1
end)

vim.fn.append("$", "axiom forall 𝓧:`🔒`. ferme(𝓧)")
await("an unsaved line has a diagnostic", function()
  return #vim.diagnostic.get(0) == 1
end)
vim.diagnostic.jump({ count = 1 })
await("it is at the misspelt name", at_cursor("spec.force", "ferme("))
assert(vim.diagnostic.get(0)[1].message == "`ferme` is not declared\ndid you mean `fermé`?")

vim.lsp.buf.code_action({ apply = true })
await("the quick fix mends it", function()
  return at_cursor("spec.force", "fermé(")() and #vim.diagnostic.get(0) == 0
end)

vim.lsp.buf.definition()
await("a definition is followed into a used file", at_cursor("names.force", "fermé("))

vim.lsp.buf.rename("clos")
await("a rename reaches both files", function()
  return at_cursor("names.force", "clos(")() and vim.fn.getbufoneline("spec.force", 4) == "axiom forall 𝓧:`🔒`. clos(𝓧)"
end)

vim.cmd.buffer("spec.force")
vim.fn.search("tautology")
vim.lsp.buf.definition()
await("a definition is followed into the standard library", at_cursor("redundancy.force", "tautology"))
