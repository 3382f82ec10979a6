local xs, seed = {}, 1
for i = 1, 2500 do
  seed = seed * 48271 % 2147483647
  xs[i] = seed % 10000
end
for i = 2, #xs do
  local item, j = xs[i], i
  while j > 1 and xs[j - 1] > item do
    xs[j] = xs[j - 1]
    j = j - 1
  end
  xs[j] = item
end
return xs[1] + xs[1251] + xs[#xs]
