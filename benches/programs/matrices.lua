local n, a, product = 130, {}, {}
for i = 1, n do
  a[i], product[i] = {}, {}
  for j = 1, n do a[i][j], product[i][j] = ((i - 1) * (j - 1) + 1) % 7, 0 end
end
for i = 1, n do
  for j = 1, n do
    for k = 1, n do product[i][j] = product[i][j] + a[i][k] * a[k][j] end
  end
end
local total = 0
for i = 1, n do for j = 1, n do total = total + product[i][j] end end
return total
