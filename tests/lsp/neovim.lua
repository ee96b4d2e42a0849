-- Edits fleet.ftm with the keys that docs/editors.md sets up. Ends Neovim with status 1 on failure.

local function await(what, condition)
  assert(vim.wait(30000, condition, 10), "waited in vain for " .. what)
end

local function press(keys)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), "mx", false)
end

local function go_to(pattern)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern, "c") > 0, "no " .. pattern)
end

local function errors()
  return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
end

local function fixes_a_slip_after_an_emoji()
  go_to("^const")
  local line = "const `é😀` = lenght"
  vim.fn.append(".", line)
  await("a diagnostic", function() return #errors() == 1 end)
  assert(errors()[1].col == line:find("lenght") - 1, vim.inspect(errors()))
  go_to("lenght")
  vim.ui.select = function(items, _, choose) choose(items[1]) end
  press("gra")
  await("the fix", function() return #errors() == 0 end)
  assert(vim.fn.getline(".") == "const `é😀` = length", vim.fn.getline("."))
end

local function hovers()
  go_to("cars.\\zsinterval")
  press("K")
  await("the hover", function() return #vim.api.nvim_list_wins() == 2 end)
  local window = vim.api.nvim_list_wins()[2]
  local lines = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true)
  assert(table.concat(lines):find("3 months (2190 h)", 1, true), table.concat(lines))
  vim.api.nvim_win_close(window, true)
end

local function completes()
  go_to("^  gate dark")
  vim.fn.append(".", "  gate half = rear.b")
  go_to("rear.\\zsb")
  local params = vim.lsp.util.make_position_params(0, "utf-16")
  local _, reply = next(vim.lsp.buf_request_sync(0, "textDocument/completion", params, 30000))
  local matches = vim.lsp.util.text_document_completion_list_to_complete_items(reply.result, "b")
  assert(#matches == 1 and matches[1].word == "battery", vim.inspect(matches))
  assert(vim.bo.omnifunc ~= "")
  vim.cmd("delete")
end

local function renames_across_files()
  go_to("cars.\\zsinterval")
  press("gd")
  await("the definition", function() return vim.fn.expand("%:t") == "doors.ftm" end)
  assert(vim.fn.getline(".") == "param interval = 3 months")
  vim.ui.input = function(_, answer) answer("période 😀") end
  press("grn")
  await("the rename", function() return vim.fn.getline("."):find("période") ~= nil end)
  press("grr")
  await("the references", function() return #vim.fn.getqflist() == 5 end)
  vim.cmd("cclose")
end

local function formats_on_saving()
  vim.fn.append("$", { "", "", "const   `x😀`=[1,2]" })
  vim.cmd("write")
  assert(vim.fn.getline("$") == "const `x😀` = [1, 2]", vim.fn.getline("$"))
  vim.cmd("wall")
end

vim.schedule(function()
  local is_fine, why = pcall(function()
    await("the server", function() return next(vim.lsp.buf_get_clients(0)) ~= nil end)
    fixes_a_slip_after_an_emoji()
    hovers()
    completes()
    renames_across_files()
    formats_on_saving()
  end)
  if not is_fine then io.stderr:write(why, "\n") end
  vim.cmd(is_fine and "qall!" or "cquit 1")
end)
