local table, total = {}, 0
for i = 0, 399999 do table[i * 7919 % 1000003] = i end
for _ = 1, 2 do
  for key = 0, 1000002 do
    if table[key] then total = total + table[key] end
  end
end
return total
