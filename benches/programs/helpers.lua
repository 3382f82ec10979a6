local function weight(i, j) return 1.0 / ((i + j) * (i + j + 1) // 2 + i + 1) end
local function times(xs)
  local result = {}
  for i = 1, #xs do
    local total = 0
    for j = 1, #xs do total = total + weight(i - 1, j - 1) * xs[j] end
    result[i] = total
  end
  return result
end
local xs, total = {}, 0
for i = 1, 300 do xs[i] = 1.0 end
for _ = 1, 10 do xs = times(xs) end
for i = 1, #xs do total = total + xs[i] end
return math.floor(total * 1000)
