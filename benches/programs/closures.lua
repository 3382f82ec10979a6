local function map(xs, f)
  local result = {}
  for i = 1, #xs do result[i] = f(xs[i]) end
  return result
end
local function filter(xs, f)
  local result = {}
  for i = 1, #xs do
    if f(xs[i]) then result[#result + 1] = xs[i] end
  end
  return result
end
local function fold(xs, so_far, f)
  for i = 1, #xs do so_far = f(so_far, xs[i]) end
  return so_far
end
local function scaler(factor) return function(x) return x * factor end end
local xs, total = {}, 0
for i = 0, 999 do xs[i + 1] = i end
for round = 1, 500 do
  local kept = filter(map(xs, scaler(round)), function(x) return x % 3 == 0 end)
  total = total + fold(kept, 0, function(so_far, x) return so_far + x end)
end
return total
