local min = math.min
local function distance(a, b)
  local above = {}
  for j = 0, #b do above[j + 1] = j end
  for i = 1, #a do
    local row, own = {i}, a:byte(i)
    for j = 1, #b do
      local cost = own == b:byte(j) and 0 or 1
      row[j + 1] = min(above[j + 1] + 1, row[j] + 1, above[j] + cost)
    end
    above = row
  end
  return above[#above]
end
return distance(("kitten sitting "):rep(50), ("written fitting "):rep(45))
